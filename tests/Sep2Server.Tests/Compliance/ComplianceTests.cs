using System.Collections;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Settings;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Compliance;

public sealed class ComplianceTests
{
    private const string Stop = "/controls/stop/compliance";

    [Fact]
    public async Task A_device_that_says_started_and_goes_on_producing_violates()
    {
        await using var rig = await StartAsync();
        var (liar, honest) = (await rig.MemberAsync("liar", 30_000), await rig.MemberAsync("honest", 30_000));
        await rig.MemberAsync("mute", 30_000);
        var (liarMeter, honestMeter) = (await rig.MeterAsync(liar), await rig.MeterAsync(honest));

        await StopAllAsync(rig);
        await liar.RespondAsync((await liar.ControlsAsync()).Single(), 2, rig.Now);
        Assert.Equal("honest settling, liar settling, mute settling", await rig.VerdictsAsync(Stop));

        rig.Pass(40);
        await Task.WhenAll(liarMeter(29_000, 0), honestMeter(100, -20));
        var answer = await rig.Api.GetAsync($"{Stop}?verdict=violates");

        Assert.Equal(
            """{"complies":1,"violates":1,"settling":0,"unknown":1,"overridden":0}""",
            answer["counts"]!.ToJsonString()
        );
        Assert.Equal(
            (3, 29_000, 1, 2),
            (
                (int)answer["deviceCount"]!,
                (int)answer["excessW"]!,
                (int)answer["deliveries"]!["started"]!,
                (int)answer["deliveries"]!["pending"]!
            )
        );
        var item = Assert.Single(answer["items"]!.AsArray())!;
        Assert.Equal(
            ("liar", 0, 29_000, rig.In(0), "started"),
            (
                (string?)item["device"],
                (int)item["allowedW"]!,
                (int)item["measuredW"]!,
                (string?)item["since"],
                (string?)item["delivery"]
            )
        );
    }

    [Fact]
    public async Task The_answer_says_by_when_half_nearly_all_and_all_had_complied_and_is_paged()
    {
        await using var rig = await StartAsync("a", "b", "c", "own");
        await StopAllAsync(rig, binding: false);
        await rig.Api.ControlAsync(""" "device": "own" """, 600, """ "maxLimWPct": 100""");
        rig.Pass(100);
        await Task.WhenAll(rig.MeasureAsync("a", 0, -90), rig.MeasureAsync("b", 0, -80));
        async Task<string> SecondsAsync() =>
            string.Join(
                ",",
                (await rig.Api.GetAsync(Stop))["compliedBy"]!
                    .AsArray()
                    .Select(share => $"{share!["pct"]}:{share["seconds"]}")
            );

        Assert.Equal("50:20,95:,100:", await SecondsAsync());
        await rig.MeasureAsync("c", 0);
        Assert.Equal("50:20,95:100,100:100", await SecondsAsync());

        var first = await rig.Api.GetAsync($"{Stop}?limit=3");
        Assert.Equal("own overridden", await rig.VerdictsAsync($"{Stop}?cursor={first["next"]}"));
        (await rig.Api.SendAsync("GET", $"{Stop}?verdict=guilty")).ExpectProblem(400, "verdict");
        (await rig.Api.SendAsync("GET", $"{Stop}?cursor=AAAA")).ExpectProblem(400, "cursor");
        (await rig.Api.SendAsync("GET", "/controls/none/compliance")).Expect(404);
    }

    [Fact]
    public async Task A_verdict_follows_a_late_reading_but_no_edit_move_deletion_setting_or_roll_up()
    {
        await using var rig = await StartAsync("edited", "gone", "late", "moved");
        await rig.Api.ControlAsync(""" "id": "stop", "group": "vpp" """, 600, """ "maxLimWPct": 50""");
        rig.Pass(700);
        await Task.WhenAll(
            rig.MeasureAsync("edited", 5400, -660),
            rig.MeasureAsync("gone", 9000, -660),
            rig.MeasureAsync("moved", 9000, -660)
        );
        Assert.Equal("edited complies, gone violates, late unknown, moved violates", await rig.VerdictsAsync(Stop));

        await rig.MeasureAsync("late", 9000, -300);
        var before = await ItemsAsync(rig, Stop);
        Assert.Equal("edited complies, gone violates, late violates, moved violates", await rig.VerdictsAsync(Stop));

        await rig.Api.PatchAsync("/devices/edited", """{"ratings": {"maxW": 5000}}""");
        await rig.Api.PatchAsync("/devices/moved", """{"groups": []}""");
        (await rig.Api.SendAsync("DELETE", "/devices/gone")).Expect(204);
        rig.Arguments.AddRange("--Compliance:GraceSeconds=600", "--Compliance:TolerancePct=0");
        await rig.RestartAsync();
        Assert.Equal(before, await ItemsAsync(rig, Stop));

        await rig.ExpireAsync(days: 8);
        Assert.Equal(before, await ItemsAsync(rig, Stop));
        await rig.ExpireAsync(days: 100);
        Assert.Equal(before, await ItemsAsync(rig, Stop));

        await rig.ExpireAsync(days: 700);
        var store = rig.Services.GetRequiredService<IFleetStore>();
        Assert.Equal(
            (0, 0),
            (await store.CountArchiveAsync(new("result-page/")), await store.CountArchiveAsync(new("result-summary/")))
        );
    }

    [Fact]
    public async Task New_settings_hold_for_the_orders_that_begin_afterwards()
    {
        await using var rig = await StartAsync("pv");
        await StopAllAsync(rig);
        await rig.Api.ControlAsync(
            $""" "id": "next", "group": "vpp", "binding": true, "start": "{rig.In(10)}" """,
            600,
            """ "genLimW": 0"""
        );
        rig.Arguments.Add("--Compliance:GraceSeconds=300");
        await rig.RestartAsync();
        await rig.RestartAsync();
        rig.Pass(100);
        await rig.MeasureAsync("pv", 9000);

        Assert.Equal(
            ("pv violates", "pv settling"),
            (await rig.VerdictsAsync(Stop), await rig.VerdictsAsync("/controls/next/compliance"))
        );
        var changes = (await rig.Api.ItemsAsync("/audit")).Where(entry =>
            (string?)entry["action"] == "compliance.updated"
        );
        Assert.Equal(2, changes.Count());
    }

    [Fact]
    public async Task A_ramp_rate_that_the_device_reported_counts_as_it_was_then()
    {
        await using var rig = await StartAsync();
        var pv = await rig.MemberAsync("pv", 4000);
        (await pv.ReportAsync(Documents.Settings(rig.Now, watts: 400))).Expect(204);
        await StopAllAsync(rig);
        rig.Pass(129);
        await rig.MeasureAsync("pv", 3000);
        Assert.Equal("pv settling", await rig.VerdictsAsync(Stop));

        rig.Pass(600);
        var faster = Documents
            .Settings(rig.Now, watts: 400)
            .Replace("<setGradW>100<", "<setGradW>0<", StringComparison.Ordinal);
        (await pv.ReportAsync(faster)).Expect(204);
        Assert.Equal("pv unknown", await rig.VerdictsAsync(Stop));
    }

    [Fact]
    public async Task An_interval_of_an_envelope_and_a_share_have_verdicts_that_outlast_their_readings()
    {
        await using var rig = await StartAsync("site");
        await rig.MemberAsync("battery", 10_000, 10_000);
        await rig.Api.PatchAsync("/devices/site", """{"groups": []}""");
        await rig.PublishAsync(0, 300, """{"device": "site", "expLimW": [5000, 2000]}""");
        await rig.ScheduleAsync(""" "intervalSeconds": 600, "valuesW": [-6000]""");
        var segments = (await rig.Api.ItemsAsync("/devices/site/envelope")).Concat(
            await rig.Api.ItemsAsync("/controls?device=battery")
        );
        var paths = segments.Select(segment => $"/controls/{segment["id"] ?? segment["control"]}/compliance").ToList();
        rig.Pass(700);
        await rig.MeasureAsync("site", 4000, -600, MeasuringPoint.Site);
        await rig.MeasureAsync("site", 4000, -300, MeasuringPoint.Site);
        await rig.MeasureAsync("battery", 6000, -600);

        Assert.Equal(
            ["site complies", "site violates", "battery violates"],
            await Task.WhenAll(paths.Select(rig.VerdictsAsync))
        );
        var before = await Task.WhenAll(paths.Select(path => ItemsAsync(rig, path)));
        Assert.Contains("\"allowedW\":-6000,\"measuredW\":6000", before[2]);

        await rig.ExpireAsync(days: 100);
        Assert.Equal(before, await Task.WhenAll(paths.Select(path => ItemsAsync(rig, path))));
    }

    [Fact]
    public async Task A_group_lists_its_worst_devices_first_over_all_orders_of_a_period()
    {
        await using var rig = await StartAsync("bad", "good", "mute", "worst");
        await StopAllAsync(rig);
        await rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "targetVar": 0""");
        await rig.Api.ControlAsync(
            $""" "id": "later", "fleet": true, "start": "{rig.In(600)}" """,
            600,
            """ "genLimW": 1000"""
        );
        rig.Pass(1200);
        foreach (var (device, firstW, laterW) in new[] { ("bad", 9000, 0), ("good", 0, 0), ("worst", 3600, 8200) })
        {
            await Task.WhenAll(rig.MeasureAsync(device, firstW, -1100), rig.MeasureAsync(device, laterW, -500));
        }

        var answer = await rig.Api.GetAsync("/groups/vpp/compliance?limit=1");

        Assert.Equal(
            "worst violates, bad violates, mute unknown, good complies",
            await rig.VerdictsAsync("/groups/vpp/compliance")
        );
        Assert.Equal(
            (2, 3, 8, 16_200, 2750),
            (
                (int)answer["counts"]!["violates"]!,
                (int)answer["orders"]!["violates"]!,
                (int)answer["deliveries"]!["pending"]!,
                (int)answer["excessW"]!,
                (int)answer["excessWh"]!
            )
        );
        Assert.Equal(
            ("later", 1500),
            ((string?)answer["items"]![0]!["control"], (int)answer["items"]![0]!["excessWh"]!)
        );
        Assert.Equal(
            "bad violates",
            await rig.VerdictsAsync($"/groups/vpp/compliance?verdict=violates&cursor={answer["next"]}")
        );
        Assert.Equal(
            "worst violates",
            await rig.VerdictsAsync($"/groups/vpp/compliance?verdict=violates&from={rig.In(-600)}")
        );
        (await rig.Api.SendAsync("GET", "/groups/none/compliance")).Expect(404);
    }

    [Theory]
    [InlineData("--Compliance:GraceSeconds=3601", "Compliance:GraceSeconds is from 0 to 3600")]
    [InlineData("--Compliance:TolerancePct=-1", "Compliance:TolerancePct is from 0 to 100")]
    public void A_setting_out_of_range_is_refused(string setting, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<CommandException>(() => SettingsSources.Load(null, [setting], new Hashtable())).Message
        );

    private static async Task<string> ItemsAsync(Rig rig, string path) =>
        (await rig.Api.GetAsync(path))["items"]!.ToJsonString();

    private static Task<string> StopAllAsync(Rig rig, bool binding = true) =>
        rig.Api.ControlAsync(
            $""" "id": "stop", "group": "vpp", "binding": {(binding ? "true" : "false")} """,
            600,
            """ "maxLimWPct": 0"""
        );

    private static async Task<MemoryRig> StartAsync(params string[] devices)
    {
        var rig = await MemoryRig.StartAsync(ComplianceRig.Grace, "--Devices:Profile=csip-aus-1.2");
        await rig.Api.GroupAsync("vpp", 5);
        await Task.WhenAll(devices.Select(id => rig.MemberAsync(id, 10_000)));
        return rig;
    }
}
