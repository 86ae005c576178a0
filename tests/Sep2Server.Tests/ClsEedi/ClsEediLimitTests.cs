namespace Sep2Server.Tests.ClsEedi;

public sealed class ClsEediLimitTests : ClsEediTest
{
    private const string Ski = "00112233445566778899aabbccddeeff00112233";
    private const string Dimming = """ "loadLimW": 4200""";
    private const string Release = "limits {consumption:{value:100000,active:false}}";

    [Fact]
    public async Task Each_flow_gets_its_lowest_limit_as_positive_watts_in_a_message_of_its_own_and_is_released()
    {
        var box = await StartWithBoxAsync();

        var control = await ControlAsync(600, """ "loadLimW": 9000, "impLimW": 4200.9, "maxLimWPct": 0""");

        Assert.Equal(Consumption(4200, 600), await box.AcknowledgeAsync());
        Assert.Equal("limits {production:{value:1,active:true,duration:600}}", await box.AcknowledgeAsync());
        await DeliveredAsync(control, "started");
        await Rig.Api.CancelAsync(control);
        Assert.Equal(Release, await box.AcknowledgeAsync());
        Assert.Equal("limits {production:{value:200000,active:false}}", await box.AcknowledgeAsync());
        await DeliveredAsync(control, "cancelled");
        Assert.Contains(await AuditAsync("link.command"), detail =>
            detail.EndsWith("consumption limit 4200 W for 600 s: acknowledged", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_box_that_comes_late_gets_the_time_that_remains_and_nothing_that_has_ended()
    {
        await StartAsync();
        await AddAsync(Tunnelled);
        var missed = await ControlAsync(100, """ "loadLimW": 1000""");
        var running = await ControlAsync(600, Dimming, startIn: 100);
        Rig.Pass(250);

        var box = await DialBoxAsync();

        Assert.Equal(Consumption(4200, 450), await box.AcknowledgeAsync());
        await DeliveredAsync(running, "started");
        await DeliveredAsync(missed, "failed");
    }

    [Fact]
    public async Task A_limit_lasts_until_more_is_allowed_and_a_default_has_no_end()
    {
        await StartAsync();
        await AddAsync(Tunnelled + """, "pollSeconds": 86400""");
        await DefaultAsync(""" "loadLimW": 9000""");
        var first = await ControlAsync(100, """ "loadLimW": 6000""");
        var second = await ControlAsync(100, Dimming, startIn: 100);
        var box = await DialBoxAsync();

        Assert.Equal(Consumption(6000, 230), await box.AcknowledgeAsync());
        await DeliveredAsync(first, "started");
        Rig.Pass(100);
        Assert.Equal(Consumption(4200, 130), await box.AcknowledgeAsync());
        await DeliveredAsync(second, "started");
        Rig.Pass(100);
        Assert.Equal("limits {consumption:{value:9000,active:true}}", await box.AcknowledgeAsync());
        await DeliveredAsync(second, "completed");
    }

    [Fact]
    public async Task A_limit_that_is_cancelled_while_the_box_is_away_is_released_after_a_restart()
    {
        var box = await StartWithBoxAsync();
        var control = await ControlAsync(600, Dimming);
        await box.AcknowledgeAsync();
        await DeliveredAsync(control, "started");

        await Rig.RestartAsync();
        Rig.Pass(1);
        await Rig.Api.CancelAsync(control);

        Assert.Equal(Release, await (await DialBoxAsync()).AcknowledgeAsync());
        await DeliveredAsync(control, "cancelled");
    }

    [Fact]
    public async Task A_release_that_found_no_appliance_is_repeated_also_after_a_restart()
    {
        var box = await StartWithBoxAsync();
        var control = await ControlAsync(600, Dimming);
        await box.AcknowledgeAsync();
        await DeliveredAsync(control, "started");
        await Rig.Api.CancelAsync(control);
        Assert.Equal(Release, await box.AcknowledgeAsync(error: 4));
        await ErrorAsync("takes the release");

        await Rig.RestartAsync();
        Rig.Pass(1);

        Assert.Equal(Release, await (await DialBoxAsync()).AcknowledgeAsync());
        await DeliveredAsync(control, "cancelled");
    }

    [Fact]
    public async Task A_house_with_loads_alone_owes_no_release_of_a_backstop()
    {
        await StartAsync();
        await AddAsync(Tunnelled, ratings: """ "maxW": 20000, "maxDischargeW": 0""");
        var backstop = await ControlAsync(600, """ "genLimW": 0""");
        var box = await DialBoxAsync();
        await box.AcknowledgeAsync(error: 4);
        await DeliveredAsync(backstop, "unsupported");
        await Rig.Api.CancelAsync(backstop);
        await box.AcknowledgeAsync(error: 4);
        await DeliveredAsync(backstop, "cancelled");

        var dimming = await ControlAsync(600, Dimming);
        Assert.Equal(Consumption(4200, 600), await box.AcknowledgeAsync());
        await DeliveredAsync(dimming, "started");
    }

    [Fact]
    public async Task A_newer_limit_does_not_wait_for_the_acknowledgement_of_an_older_one()
    {
        var box = await StartWithBoxAsync();
        await ControlAsync(600, """ "loadLimW": 5000""");
        await box.NextAsync("control");

        var newer = await ControlAsync(600, Dimming);
        Rig.Pass(1);

        Assert.Contains("value:4200,active:true", await box.AcknowledgeAsync(), StringComparison.Ordinal);
        await DeliveredAsync(newer, "started");
    }

    [Fact]
    public async Task A_box_that_reports_another_failsafe_value_gets_its_own_again()
    {
        var box = await StartWithBoxAsync(""", "failsafeConsumptionW": 3000""");
        await box.AcknowledgeAsync();

        await box.ReportAsync(
            $$""" "failsafes": {"power": {"active": {"consumption": 1} } }, "measurements": [{{ScriptedBox.Power("controllable", 7)}}]""",
            time: Rig.Now
        );
        await ReadAsync("-7 good", "quantity=w&point=der");
        Rig.Pass(60);

        Assert.Equal("failsafes {consumption:3000}", await box.AcknowledgeAsync());
    }

    [Theory]
    [InlineData(1, "1.0.0", "failed", "error 1")]
    [InlineData(3, "1.2.0", "rejected", "error 3")]
    [InlineData(4, "1.0.0", "unsupported", "error 4")]
    [InlineData(0, "2.0.0", "failed", "another major version")]
    public async Task An_acknowledgement_becomes_the_delivery(int error, string version, string state, string cause)
    {
        var box = await StartWithBoxAsync();
        var control = await ControlAsync(600, Dimming);

        await box.AcknowledgeAsync(error, version);

        await DeliveredAsync(control, state);
        await ErrorAsync(cause);
    }

    [Fact]
    public async Task A_limit_without_an_acknowledgement_fails_and_is_sent_again_with_what_remains()
    {
        var box = await StartWithBoxAsync();
        var control = await ControlAsync(600, Dimming);
        await box.NextAsync("control");
        await box.PublishAsync(ScriptedBox.Envelope("ack", """ "errorNumber": 0""", "another-control"));

        Rig.Pass(20);

        await DeliveredAsync(control, "failed");
        Rig.Pass(10);
        Assert.Matches("value:4200,active:true,duration:5[78]0", await box.AcknowledgeAsync());
    }

    [Fact]
    public async Task A_box_that_has_lost_its_limit_gets_it_again()
    {
        var box = await StartWithBoxAsync();
        var control = await ControlAsync(600, Dimming);
        await box.AcknowledgeAsync();
        await DeliveredAsync(control, "started");

        Rig.Pass(60);
        await box.ReportAsync("", await box.NextAsync("read"));

        Assert.Equal(Consumption(4200, 540), await box.AcknowledgeAsync());
    }

    [Fact]
    public async Task Trust_and_failsafe_values_are_set_and_a_read_gets_all_of_it_with_the_limits()
    {
        var box = await StartWithBoxAsync(
            $""", "failsafeConsumptionW": 3000, "failsafeProductionW": 0, "trust": ["{Ski.ToUpperInvariant()}"]"""
        );
        Assert.Equal($"trust [{{ski:{Ski}}}]", await box.AcknowledgeAsync());
        Assert.Equal("failsafes {consumption:3000}", await box.AcknowledgeAsync());
        Assert.Equal("failsafes {production:0}", await box.AcknowledgeAsync());
        await Rig.Api.PatchAsync("/devices/plant", """{"lawfulMinimumW": 4200}""");
        Assert.Equal("failsafes {consumption:4200}", await box.AcknowledgeAsync());
        var control = await ControlAsync(600, Dimming);
        await box.AcknowledgeAsync();
        await DeliveredAsync(control, "started");
        Rig.Pass(5);

        await box.PublishAsync(ScriptedBox.Envelope("read"));

        var answer = await box.NextAsync("control");
        Assert.Equal("box-read", (string?)answer["relation"]);
        Assert.Equal(
            "limits {consumption:{value:4200,active:true,duration:595},production:{value:200000,active:false}}; "
                + $"failsafes {{consumption:4200,production:0}}; trust [{{ski:{Ski}}}]",
            ScriptedBox.Summary(answer)
        );
    }

    [Fact]
    public async Task No_limit_waits_for_the_acknowledgement_of_the_trust_list()
    {
        await StartAsync();
        var appliance = Rig.Pki.Issue("han", "heat-pump").Certificate;
        await AddAsync($"""{Tunnelled}, "trust": [{JsonValue.Create(appliance.ToPem()).ToJsonString()}]""");
        var box = await DialBoxAsync();
        var trust = ScriptedBox.Summary(await box.NextAsync("control"));

        var control = await ControlAsync(600, Dimming);

        Assert.Equal(Consumption(4200, 600), await box.AcknowledgeAsync());
        await DeliveredAsync(control, "started");
        Assert.Equal($"trust [{{certificate:{Convert.ToHexStringLower(appliance.Der.Span)}}}]", trust);
    }

    [Fact]
    public async Task Measurements_become_readings_in_the_sign_of_the_fleet()
    {
        var box = await StartWithBoxAsync();
        const string Connection = """
            {"id": "g", "source": "gcp", "future": 1, "power": {"total": {"value": {"number": -15, "scale": 2}}},
             "energy": {"produced": {"value": {"number": -77, "scale": 0}}}, "voltage": {"b-n": {"value": {"number": 2313, "scale": -1}}}}
            """;

        await box.ReportAsync(
            $""" "measurements": [{Connection}, {ScriptedBox.Power("controllable", 4100)}, {ScriptedBox.Power("other", 9)}]""",
            time: Rig.Now
        );

        await ReadAsync("-4100 good", "quantity=w&point=der");
        await ReadAsync("1500 good", "quantity=w&point=site");
        await ReadAsync("77 good", "quantity=wh&direction=export");
        await ReadAsync("231.3 good", "quantity=v&phase=b");
    }

    [Fact]
    public async Task A_box_that_answers_no_poll_goes_offline()
    {
        var box = await StartWithBoxAsync();
        for (var poll = 0; poll < 3; poll++)
        {
            Rig.Pass(60);
            await box.NextAsync("read");
        }

        Rig.Pass(60);

        await OnlineAsync(false);
        await ErrorAsync("sends nothing valid");
    }

    private static string Consumption(int watts, int seconds) =>
        $"limits {{consumption:{{value:{watts},active:true,duration:{seconds}}}}}";
}
