using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Events;

/// <summary>Load controls and reservations reach a Modbus battery of 50 kW through the translator.</summary>
public sealed class TranslatedEventTests
{
    [Fact]
    public async Task A_load_control_caps_the_draw_through_a_restart_and_never_loosens_an_order()
    {
        await using var site = await MemberAsync();
        var options = site.OptionsFor(site.Address) with { LoadCategory = DeviceCategory.Evse };
        await site.Api.ControlAsync(Site.Ess, 600, """ "targetW": -40000""");
        await SendAsync(site, "cycle", 60, """ "actions": {"dutyCyclePct": 20}""");
        await site.StartAsync(options);
        await site.PassAsync(10, step: 5);
        Assert.Equal(-10_000, site.Battery.Controls.TargetW);

        await site.StartAsync(options);
        Assert.Equal(-10_000, site.Battery.Controls.TargetW);
        await site.PassAsync(10, step: 5);
        Assert.Equal(10_000, (int?)(await site.Api.GetAsync("/load-programs/peak/availability"))["sheddableW"]);

        await site.Api.ControlAsync(Site.Ess, 30, """ "maxLimPctWAbsorb": 10""");
        await site.PassAsync(15, step: 5);
        Assert.Equal(-5000, site.Battery.Controls.TargetW);

        await SendAsync(site, "threshold", 40, """ "actions": {"targetReductionW": 7000}""");
        await site.PassAsync(30, step: 5);
        Assert.Equal(-7000, site.Battery.Controls.TargetW);

        await site.PassAsync(20, step: 5);
        Assert.Equal(-40_000, site.Battery.Controls.TargetW);
        var delivery = await site.Rig.DeliveryAsync("/load-controls/threshold", "ess");
        Assert.Equal((3, 7000), ((int?)delivery["code"], (int?)delivery["applied"]!["targetReductionW"]));
    }

    // Without a set-point, this battery has no means to limit its charging.
    [Theory]
    [InlineData(""" "actions": {"dutyCyclePct": 20}""", 10)]
    [InlineData(""" "actions": {"heatingOffsetC": 2}""", 252)]
    [InlineData(""" "actions": {"dutyCyclePct": 20}, "increasesLoad": true""", 252)]
    [InlineData(""" "actions": {"dutyCyclePct": 20}, "categories": ["sauna"]""", 252)]
    public async Task A_load_control_that_the_device_does_not_take_is_not_reported_as_done(string fields, int code)
    {
        await using var site = await MemberAsync();
        await SendAsync(site, "cut", 10, fields);
        await site.StartAsync(site.OptionsFor(site.Address) with { LoadCategory = DeviceCategory.Evse });

        await site.PassAsync(20, step: 5);

        Assert.Equal(code, (int?)(await site.Rig.DeliveryAsync("/load-controls/cut", "ess"))["code"]);
    }

    [Fact]
    public async Task A_battery_charges_as_it_is_granted_until_an_order_discharges_it_and_again_after_that()
    {
        await using var site = await MemberAsync();
        await site.Rig.PolicyAsync(""" "importCapacityW": 4000""");
        await site.StartAsync(site.OptionsFor(site.Address) with { ReserveToSocPct = 100 });
        await site.PassAsync(20, step: 5);
        Assert.Equal(-4000, site.Battery.Controls.TargetW);
        var asked = Assert.Single(await site.Api.ItemsAsync("/reservations"));
        Assert.Equal(-50_000, (int?)asked["request"]!["powerW"]);
        Assert.Equal(
            "started",
            (string?)(await site.Api.GetAsync($"/reservations/{asked["id"]}"))["grant"]!["delivery"]
        );

        var order = await site.Api.ControlAsync(Site.Ess, 900, """ "targetW": 9000""");
        await site.PassAsync(5, step: 5);
        Assert.Equal(9000, site.Battery.Controls.TargetW);

        await site.Rig.RevisedAsync();
        await site.Api.CancelAsync(order);
        await site.Rig.RevisedAsync();
        await site.PassAsync(15, step: 5);
        Assert.Equal(-4000, site.Battery.Controls.TargetW);

        (await site.Api.SendAsync("POST", $"/reservations/{asked["id"]}/deny")).Expect(200);
        await site.PassAsync(15, step: 5);
        Assert.Equal(0, site.Output.W);
    }

    [Fact]
    public async Task An_unknown_category_is_refused_with_the_known_ones()
    {
        var error = new StringWriter();
        var words = "client run http://127.0.0.1:1/dcap --device 127.0.0.1:1 --load-category kettle".Split(' ');

        Assert.Equal(1, await Cli.RunAsync(Sep2Command.Create(), words, new StringWriter(), error));
        Assert.Contains("'kettle' is none of thermostat, stripHeater", $"{error}", StringComparison.Ordinal);
    }

    private static async Task<Site> MemberAsync()
    {
        var site = await Site.CreateAsync(fields: """ "pollRate": 5, "profile": "csip-2023" """);
        await site.Api.GroupAsync("g", 7);
        (await site.Api.SendAsync("PATCH", "/devices/ess", """{"groups": ["g"]}""")).Expect(200);
        await site.Api.CreateAsync("/load-programs", """{"id": "peak", "group": "g", "availabilityThresholdW": 100}""");
        return site;
    }

    private static Task<JsonNode> SendAsync(Site site, string id, int seconds, string fields) =>
        site.Api.CreateAsync(
            "/load-controls",
            $$"""{"id": "{{id}}", "program": "peak", "durationSeconds": {{seconds}}, {{fields}} }"""
        );
}
