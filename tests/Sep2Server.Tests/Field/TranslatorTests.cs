using Sep2.Field;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Field;

public sealed class TranslatorTests
{
    [Fact]
    public async Task The_schedule_and_the_readings_outlast_an_outage_and_a_restart_within_it()
    {
        await using var site = await Site.CreateAsync();
        await site.VoltVarCurveAsync();
        var control = await site.Api.ControlAsync(
            $"""{Site.Ess}, "start": "{site.Rig.In(20)}" """,
            20,
            """ "fixedWPct": -40, "voltVar": "vv" """
        );
        var options = site.OptionsFor(site.Address);
        await site.StartAsync(options);

        await site.Rig.StopAsync();
        await site.PassAsync(10, step: 5);
        await File.AppendAllTextAsync(site.Rig.Folder["client/readings.jsonl"], "\n{\"time\": 17");
        await site.StartAsync(options);
        await site.PassAsync(40, step: 5);
        await site.Rig.LaunchAsync();
        await site.PassAsync(300, step: 300);

        Assert.Equal([0, 0, 0, 0, 0, -20_000, -20_000, -20_000, -20_000, 0, 0, 0], await site.Api.ValuesAsync("ess"));
        Assert.Equal("completed", await site.Api.DeliveryAsync(control, "ess"));
        Assert.Empty(await File.ReadAllTextAsync(site.Rig.Folder["client/readings.jsonl"]));
    }

    [Theory]
    [InlineData("csip")]
    [InlineData("csip-2023")]
    public async Task An_overridden_control_resumes_without_a_gap_and_a_default_follows(string profile)
    {
        await using var site = await Site.CreateAsync(fields: $$""" "pollRate": 5, "profile": "{{profile}}" """);
        await site.Api.PutAsync("/devices/ess/default-control", """{"modes": {"targetW": 1000}}""");
        await site.Api.ControlAsync(Site.Ess, 40, """ "targetW": 2000""");
        await site.StartAsync();
        await site.PassAsync(2);
        await site.Api.ControlAsync(
            $"""{Site.Ess}, "start": "{site.Rig.In(8)}", "randomizeStartSeconds": 6""",
            10,
            """ "targetW": 3000"""
        );

        List<double?> seen = [];
        for (var second = 0; second < 42; second++)
        {
            await site.PassAsync(1);
            seen.Add(site.Battery.Controls.TargetW);
        }

        Assert.Equal([2000, 3000, 2000, 1000], seen.Where((value, index) => index == 0 || value != seen[index - 1]));
        Assert.Equal(10, seen.Count(value => value == 3000));
    }

    [Fact]
    public async Task Events_follow_the_servers_clock_and_a_walk_says_that_ours_is_wrong()
    {
        await using var site = await Site.CreateAsync();
        var slow = new Skewed(site.Rig.Clock, TimeSpan.FromHours(-1));
        await site.Api.ControlAsync($"""{Site.Ess}, "start": "{site.Rig.In(5)}" """, 60, """ "targetW": 5000""");
        await site.StartAsync(clock: slow);
        await site.PassAsync(4, step: 4);
        Assert.Equal(0, site.Battery.Controls.TargetW);
        await site.PassAsync(1);
        Assert.Equal(5000, site.Battery.Controls.TargetW);

        using var walker = new Walker(site.Address, slow);
        var walk = await walker.WalkAsync(Sep2.Pki.Pin.FromValue(123455), default);
        Assert.Equal(
            [(Trouble.Tls, true), (Trouble.Registration, true), (Trouble.Pin, false), (Trouble.Clock, false)],
            walk.Findings.Select(finding => (finding.Trouble, finding.Ok))
        );
        Assert.Contains("3600 s ahead", walk.Findings[^1].Text);
        Assert.Contains(walk.Resources, resource =>
            resource is { Type: "DERControl", Summary: { } summary }
            && summary.EndsWith("targetW=5000", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_subscriber_hears_of_a_control_long_before_its_next_poll()
    {
        await using var site = await Site.CreateAsync(false, """ "pollRate": 900""", Receiver.Allowed);
        await using var translator = new Translator(
            site.OptionsFor(site.Address) with
            {
                Notifications = new(HostPort.Parse("127.0.0.1:0")),
            },
            site.Rig.Clock,
            site.Log
        );
        var notified = await translator.ListenAsync();
        await translator.StepAsync();

        await site.Api.ControlAsync(Site.Ess, 60, """ "targetW": 5000""");
        await notified.WaitAsync(Api.Patience);
        await translator.StepAsync();

        Assert.Equal(5000, site.Battery.Controls.TargetW);
    }

    [Fact]
    public async Task A_device_out_of_reach_yields_no_reading_and_no_start_and_reverts_by_its_own_timer()
    {
        await using var site = await Site.CreateAsync(sunSpec: true);
        await site.Api.PutAsync("/devices/ess/default-control", """{"modes": {"maxLimWPct": 50}}""");
        await site.Api.ControlAsync(Site.Ess, 3600, """ "targetW": 40000, "maxLimWPct": 100""");
        var later = await site.Api.ControlAsync(
            $"""{Site.Ess}, "start": "{site.Rig.In(60)}" """,
            3600,
            """ "targetVar": 1000"""
        );
        await site.StartAsync();

        await site.UnplugAsync();
        await site.PassAsync(240, step: 60);
        Assert.Equal(new() { Connect = true, MaxLimWPct = 50 }, site.Battery.Controls);
        Assert.Equal(
            (1, "delivered"),
            ((await site.Api.ValuesAsync("ess")).Count, await site.Api.DeliveryAsync(later, "ess"))
        );
        Assert.Null((await site.Api.GetAsync("/devices/ess"))["reported"]!["status"]!["connected"]);

        site.Plug();
        await site.PassAsync(10, step: 5);
        Assert.Equal(
            ((40_000, 1000), "started"),
            (await site.ReportedAsync(), await site.Api.DeliveryAsync(later, "ess"))
        );
    }

    [Fact]
    public async Task Alarms_are_raised_and_cleared_and_a_mode_that_the_device_lacks_is_said_to_be_so()
    {
        await using var site = await Site.CreateAsync(sunSpec: true);
        await site.Api.CreateAsync(
            "/curves",
            """{"id": "wpf", "mode": "wattPF", "points": [{"x": 50, "y": 1, "excitation": "under"}, {"x": 100, "y": 0.9, "excitation": "under"}]}"""
        );
        var control = await site.Api.ControlAsync(Site.Ess, 60, """ "wattPF": "wpf" """);
        site.Disturbances.Add(new(115, site.Rig.Clock.GetUtcNow().AddSeconds(1), TimeSpan.FromSeconds(2)));
        await site.StartAsync();

        await site.PassAsync(2);
        Assert.Equal("overVoltage", (string?)(await site.Api.GetAsync("/devices/ess"))["alarms"]![0]!["name"]);
        await site.PassAsync(2);
        Assert.Null((await site.Api.GetAsync("/devices/ess"))["alarms"]);
        Assert.Equal("unsupported", await site.Api.DeliveryAsync(control, "ess"));
    }

    [Fact]
    public async Task An_unknown_device_registers_in_band_only_when_told_to_and_a_disabled_one_drops_its_controls()
    {
        await using var site = await Site.CreateAsync(false, null, "--Devices:Registration=in-band");
        await site.Api.PutAsync("/rates", """{"pollRate": 5}""");
        Assert.False((await site.StartAsync()).IsOnline);
        Assert.Contains("Have it registered", await site.Log.WaitForAsync("lists no device"));

        Assert.True((await site.StartAsync(site.OptionsFor(site.Address) with { Register = true })).IsOnline);
        var id = (string)Assert.Single(await site.Api.ItemsAsync("/devices"))["id"]!;
        await site.Api.ControlAsync($""" "device": "{id}" """, 600, """ "targetW": 5000""");
        await site.PassAsync(5, step: 5);
        Assert.Equal(5000, site.Battery.Controls.TargetW);

        await site.Api.PatchAsync($"/devices/{id}", """{"enabled": false}""");
        await site.PassAsync(5, step: 5);
        Assert.Equal(0, site.Battery.Controls.TargetW);
    }

    [Fact]
    public async Task A_state_folder_serves_one_client_of_one_server()
    {
        await using var site = await Site.CreateAsync();
        string Refusal(ServerAddress address) =>
            Assert
                .Throws<ClientException>(() => new Translator(site.OptionsFor(address), site.Rig.Clock, site.Log))
                .Message;
        await site.StartAsync();

        Assert.Contains("Another client is using", Refusal(site.Address));
        await site.StopAsync();
        Assert.Contains("belongs to", Refusal(site.Address with { Url = new("https://127.0.0.1:1/dcap") }));
        await File.WriteAllTextAsync(site.Rig.Folder["client/state.json"], "{\"owner\":");
        Assert.Contains("is damaged", Refusal(site.Address));
    }

    private sealed class Skewed(TimeProvider clock, TimeSpan by) : TimeProvider
    {
        public override long TimestampFrequency => clock.TimestampFrequency;

        public override DateTimeOffset GetUtcNow() => clock.GetUtcNow() + by;

        public override long GetTimestamp() => clock.GetTimestamp();
    }
}
