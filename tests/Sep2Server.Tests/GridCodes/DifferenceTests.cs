using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.GridCodes;

/// <summary>Reported settings against orders. Devices poll every 300 s, so they have 900 s to follow.</summary>
public sealed class DifferenceTests : IAsyncLifetime
{
    private const string VoltVarOff = "<modesEnabled>077FFFFF</modesEnabled>";

    private MemoryRig _rig = null!;
    private Sep2Client _device = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("g", 1);
        await _rig.Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 92, "y": 44}, {"x": 108, "y": -44}]}"""
        );
        _device = await _rig.RegisterAsync("pv", """ "groups": ["g"] """);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task A_device_that_has_read_its_default_and_reports_otherwise_raises_the_alarm_at_once()
    {
        await OrderAsync(""" "gradWPct": 100, "voltVar": "vv" """);
        await _device.FollowAsync(await _device.ProgramAsync("g"), "DefaultDERControl");

        await ReportAsync(1000, VoltVarOff);

        Assert.Equal(
            """[{"mode":"voltVar","ordered":"vv","disabled":true},{"mode":"gradWPct","ordered":100,"reported":10}]""",
            await DifferencesAsync()
        );
        Assert.True(await IsRaisedAsync());
        Assert.Single(await _rig.Api.ItemsAsync("/devices?alarm=true"));
        Assert.True(await PollAsync(1));

        await ReportAsync(10_000);
        Assert.Equal((null, false), (await DifferencesAsync(), await IsRaisedAsync()));
    }

    [Fact]
    public async Task A_new_order_shows_at_once_and_raises_the_alarm_after_three_periods()
    {
        await ReportAsync(1000);
        await OrderAsync(""" "gradWPct": 100 """);
        await _device.FollowAsync(await _device.ProgramAsync("g"), "DefaultDERControl");
        await ReportAsync(1000);

        Assert.NotNull(await DifferencesAsync());
        Assert.False(await PollAsync(2));
        Assert.True(await PollAsync(1));
        Assert.True(await PollAsync(5));
        Assert.Single(await _rig.Api.ItemsAsync("/audit?action=alarm.raised&device=pv"));
    }

    [Fact]
    public async Task A_first_report_before_the_first_poll_is_no_alarm()
    {
        await OrderAsync(""" "gradWPct": 100 """);
        _rig.Pass(86_400);

        await ReportAsync(1000);

        Assert.False(await PollAsync(1));
    }

    [Fact]
    public async Task A_device_that_was_away_has_its_time_from_when_it_is_back()
    {
        await ReportAsync(1000);
        await OrderAsync(""" "gradWPct": 100 """);
        await CheckAsync();
        _rig.Pass(86_400);
        await CheckAsync();

        Assert.False(await PollAsync(3));
        Assert.True(await PollAsync(1));
    }

    [Fact]
    public async Task A_device_that_is_one_order_behind_is_no_alarm_and_each_order_starts_the_wait_again()
    {
        await ReportAsync(1000);
        await OrderAsync(""" "gradWPct": 100 """);
        await PollAsync(2);
        await OrderAsync(""" "gradWPct": 50 """);

        await ReportAsync(10_000);

        Assert.False(await PollAsync(2));
        Assert.True(await PollAsync(1));
    }

    [Fact]
    public async Task A_device_that_leaves_its_ordered_value_raises_the_alarm_until_the_order_changes()
    {
        await OrderAsync(""" "gradWPct": 100 """);
        await ReportAsync(10_000);
        await ReportAsync(1000);
        Assert.True(await IsRaisedAsync());

        await _rig.RestartAsync();
        Assert.True(await PollAsync(0));

        // Its own default outranks the group's. The delay is a new difference, for which it has time.
        await ReportAsync(1000, "<setESDelay>0</setESDelay>");
        await _rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"gradWPct": 10, "esDelaySeconds": 60}}""");
        Assert.False(await PollAsync(0));
    }

    [Fact]
    public async Task A_new_order_after_a_mended_difference_has_its_full_time()
    {
        await OrderAsync(""" "gradWPct": 100 """);
        await ReportAsync(1000);
        Assert.True(await PollAsync(3));

        await ReportAsync(10_000);
        await OrderAsync(""" "gradWPct": 50 """);

        Assert.False(await PollAsync(2));
        Assert.True(await PollAsync(1));
    }

    [Fact]
    public async Task A_disabled_mode_raises_the_alarm_at_once_unless_the_device_has_had_a_default_without_it()
    {
        await ReportAsync(0);
        await OrderAsync(""" "voltVar": "vv" """);
        await ReportAsync(0, VoltVarOff);
        Assert.False(await PollAsync(2));
        Assert.True(await PollAsync(1));

        _device = await _rig.RegisterAsync("later", """ "groups": ["g"] """);
        await ReportAsync(0);
        await ReportAsync(0, VoltVarOff);
        Assert.Single(await _rig.Api.ItemsAsync("/audit?action=alarm.raised&device=later"));
    }

    [Theory]
    [InlineData("gradWPct", 0.2778, 27, "", false)]
    [InlineData("gradWPct", 0.2778, 28, "", false)]
    [InlineData("gradWPct", 0.001, 1, "", false)]
    [InlineData("gradWPct", 0.01, 0, "", true)]
    [InlineData("gradWPct", 0, 10000, "", false)]
    [InlineData("gradWPct", 0, 1000, "", true)]
    [InlineData("gradWPct", 100, 9800, "", true)]
    [InlineData("esHighFreqHz", 60.105, 0, "<setESHighFreq>6010</setESHighFreq>", false)]
    [InlineData("esHighFreqHz", 60.1, 0, "<setESHighFreq>6015</setESHighFreq>", true)]
    [InlineData("esLowVoltPct", 91.65, 0, "<setESLowVolt>9170</setESLowVolt>", false)]
    [InlineData("esLowVoltPct", 91.7, 0, "<setESLowVolt>8800</setESLowVolt>", true)]
    [InlineData("esHighVoltPct", 110, 0, "<setESHighVolt>25300</setESHighVolt>", true)]
    [InlineData("esDelaySeconds", 299.5, 0, "<setESDelay>30000</setESDelay>", false)]
    [InlineData("esDelaySeconds", 300, 0, "<setESDelay>300</setESDelay>", true)]
    [InlineData("esDelaySeconds", 300, 0, "", false)]
    public async Task Rounding_and_silence_are_no_difference(
        string mode,
        double ordered,
        int gradient,
        string elements,
        bool differs
    )
    {
        await OrderAsync($""" "{mode}": {ordered} """);

        await ReportAsync(gradient, elements);

        Assert.Equal(differs, await DifferencesAsync() is not null);
    }

    [Fact]
    public async Task A_control_in_a_disabled_mode_counts_while_it_runs()
    {
        await ReportAsync(0, VoltVarOff);
        await _rig.Api.ControlAsync(""" "group": "g" """, 1000, """ "voltVar": "vv" """);

        Assert.True(await PollAsync(3));
        Assert.False(await PollAsync(1));
    }

    [Fact]
    public async Task An_envelope_in_a_disabled_mode_counts_and_an_absent_bitmap_disables_nothing()
    {
        await OrderAsync(""" "voltVar": "vv" """);
        await ReportAsync(0, last: "<doeModesEnabled xmlns='https://csipaus.org/ns'>02</doeModesEnabled>");
        var envelope =
            $$"""{"start": "{{_rig.In(0)}}", "intervalSeconds": 600, "sites": [{"device": "pv", "expLimW": [1, 2]}]}""";
        (await _rig.Api.SendAsync("POST", "/envelopes", envelope)).Expect(200);

        Assert.True(await PollAsync(3));
        Assert.Equal("""[{"mode":"expLimW","ordered":2,"disabled":true}]""", await DifferencesAsync());
    }

    private Task<JsonNode> OrderAsync(string modes) =>
        _rig.Api.PutAsync("/groups/g/default-control", $$"""{"modes": { {{modes}} } }""");

    private async Task ReportAsync(int gradient, string first = "", string last = "") =>
        (
            await _device.ReportAsync(
                $"<DERSettings xmlns='{Sep2Client.Namespace2018}'>{first}<setGradW>{gradient}</setGradW><setMaxW><multiplier>0</multiplier><value>5000</value></setMaxW><updatedTime>{_rig.Now}</updatedTime>{last}</DERSettings>"
            )
        ).Expect(204);

    private Task CheckAsync() => _rig.Services.GetRequiredService<SettingsWatch>().CheckAsync();

    /// <returns>Whether the alarm is raised after so many periods.</returns>
    private async Task<bool> PollAsync(int periods)
    {
        await CheckAsync();
        for (var period = 0; period < periods; period++)
        {
            _rig.Pass(300);
            await _device.ControlsAsync();
            await CheckAsync();
        }

        return await IsRaisedAsync();
    }

    private async Task<bool> IsRaisedAsync() =>
        (string?)(await _rig.Api.GetAsync("/devices/pv"))["alarms"]?[0]!["name"] == "settingsDiffer";

    private async Task<string?> DifferencesAsync() =>
        (await _rig.Api.GetAsync("/devices/pv"))["differences"]?.ToJsonString();
}
