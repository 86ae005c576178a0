using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Envelopes;
using static Sep2Server.Tests.OpenAdr.VtnRig;

namespace Sep2Server.Tests.OpenAdr;

/// <summary>What events become, alone and beside the orders of others.</summary>
public sealed class OrderTests
{
    private readonly FakeVtn _vtn = new();

    [Fact]
    public async Task A_DERMS_and_two_VTNs_add_up_to_the_tightest_limit_and_none_erases_another()
    {
        var other = new FakeVtn();
        await using var rig = await StartAsync(host => host == "dso.test" ? _vtn : other, null, SettingsOf("tso"));
        var client = await rig.SiteAsync("a");
        await rig.PublishAsync(
            0,
            600,
            """{"device": "a", "expLimW": [3000, 9000, 9000], "genLimW": [8000, 8000, 8000]}"""
        );
        _vtn.Put("1", Event(Export, rig.In(0), "PT10M", "4 4 6 6"));
        other.Put("1", Event(Export, rig.In(1200), "PT10M", "5"));
        Task<string> LimitsAsync() => rig.ValuesAtAsync("a", "expLimW", 0, 600, 1200, 1800, 2400);

        await rig.RoundAsync();
        Assert.Equal("3000 4000 5000 6000 -", await LimitsAsync());
        Assert.Equal(8000, await rig.ModeAsync("a", 600, "genLimW"));
        Assert.Equal("openadr:dso", (string?)(await rig.Api.ItemsAsync("/devices/a/envelope"))[1]["publishedBy"]);
        Assert.Contains(await client.ControlsAsync(), control =>
            control.Descendants().Any(value => value.Value == "4000")
        );

        // The DERMS's looser limits are hidden, and must come back when the VTNs' go.
        await rig.PublishAsync(0, 600, """{"device": "a", "expLimW": [7000, 7500]}""");
        await rig.RestartAsync();
        Assert.Equal("4000 4000 5000 6000 -", await LimitsAsync());
        _vtn.Delete("1");
        await rig.RoundAsync();
        Assert.Equal("7000 7500 5000 - -", await LimitsAsync());

        (await rig.Api.SendAsync("DELETE", "/devices/a/envelope")).Expect(204);
        Assert.Equal("- - 5000 - -", await LimitsAsync());

        // A VTN that has left the settings can still be taken out of the fleet's orders.
        (await rig.Api.SendAsync("DELETE", "/openadr/vtns/tso")).ExpectProblem(409, null);
        rig.Arguments.RemoveAll(SettingsOf("tso").Contains);
        await rig.RestartAsync();
        Assert.Equal("removed", (string?)(await rig.Api.ItemsAsync("/openadr/vtns"))[1]["state"]);
        (await rig.Api.SendAsync("DELETE", "/openadr/vtns/tso")).Expect(204);
        Assert.Equal("- - - - -", await LimitsAsync());
        Assert.Single(await rig.Api.ItemsAsync("/openadr/vtns"));
    }

    [Fact]
    public async Task Priority_decides_site_by_site_and_targets_never_reach_outside_the_group()
    {
        await using var rig = await StartAsync(_vtn, "Targets:0:Name=zone 7", "Targets:0:Group=north");
        await rig.Api.GroupAsync("north", 4, """ "parent": "vpp" """);
        await rig.Api.GroupAsync("elsewhere", 4);
        await rig.SiteAsync("a", """ "connectionPointId": "871234567890123456" """);
        await rig.SiteAsync("b", """ "tags": {"kind": "charger"} """);
        await rig.RegisterAsync("c", """ "groups": ["north"], "profile": "csip-aus-1.2" """);
        await rig.RegisterAsync(
            "x",
            """ "groups": ["elsewhere"], "profile": "csip-aus-1.2", "tags": {"kind": "charger"} """
        );
        _vtn.Vens.Add(
            JsonNode
                .Parse(
                    """{"id": "7", "venName": "given", "clientID": "ven", "targets": ["871234567890123456", "kind:charger", "zone 7", "elsewhere", "x"]}"""
                )!
                .AsObject()
        );
        _vtn.Put("all", Event(Import, rig.In(0), "PT1H", "5", """ "priority": 5 """));
        _vtn.Put("tie", Event(Import, rig.In(1800), "PT1H", "4.5", """ "priority": 5 """));
        _vtn.Put(
            "site",
            Event(Import, rig.In(600), "PT10M", "9", """ "priority": 0, "targets": ["871234567890123456", "x"] """)
        );
        _vtn.Put(
            "tag",
            Event(Import, rig.In(0), "PT10M", "2", """ "priority": 1, "targets": ["kind:charger", "zone 7"] """)
        );
        _vtn.Put("outside", Event(Import, rig.In(0), "PT1H", "0", """ "priority": 0, "targets": ["elsewhere"] """));

        await rig.RoundAsync();

        Task<string> LimitsAsync(string site) => rig.ValuesAtAsync(site, "impLimW", 0, 600, 1200, 1800);
        Assert.Equal("5000 9000 5000 4500", await LimitsAsync("a"));
        Assert.Equal("2000 5000 5000 4500", await LimitsAsync("b"));
        Assert.Equal("2000 5000 5000 4500", await LimitsAsync("c"));
        Assert.Equal("- - - -", await LimitsAsync("x"));
        Assert.Single(_vtn.Vens);
        Assert.Equal("unmatched", await rig.StateOfAsync("outside"));
        Assert.Contains(
            "match nothing in the group: x.",
            $"{(await rig.EventAsync("site"))["notes"]}",
            StringComparison.Ordinal
        );
        Assert.Contains("gives way", $"{(await rig.EventAsync("all"))["notes"]}", StringComparison.Ordinal);

        // Devices join and leave while the events run.
        await rig.Api.PatchAsync("/devices/x", """{"groups": ["vpp"], "tags": null}""");
        await rig.Api.PatchAsync("/devices/b", """{"groups": []}""");
        await rig.RoundAsync();
        Assert.Equal("5000 9000 5000 4500", await LimitsAsync("x"));
        Assert.Equal("- - - -", await LimitsAsync("b"));

        // Once its grant is revoked, the VTN shows an event without its targets. That must not reach everybody.
        _vtn.Vens[0]["targets"] = new JsonArray();
        await rig.RoundAsync();
        Assert.Equal("2000 5000 5000 4500", await LimitsAsync("c"));
    }

    [Fact]
    public async Task A_VTN_of_3_0_is_recognised_and_its_types_of_target_narrow_each_other()
    {
        var old = new FakeVtn(isOld: true);
        await using var rig = await StartAsync(old, "CallbackUrl=https://der.test/openadr/dso/notifications");
        await rig.SiteAsync("a", """ "connectionPointId": "871234567890123456" """);
        await rig.SiteAsync("b");
        const string Site = """{"type": "POWER_SERVICE_LOCATION", "values": ["871234567890123456"]}""";
        old.Put(
            "1",
            Event(
                Import,
                rig.In(0),
                "PT1M",
                "3",
                $$""" "targets": [{{Site}}, {"type": "VEN_NAME", "values": ["ven"]}], "reportDescriptors": [{"payloadType": "USAGE"}] """
            )
        );
        old.Put(
            "2",
            Event(
                Import,
                rig.In(0),
                "PT1M",
                "1",
                $$""" "targets": [{{Site}}, {"type": "VEN_NAME", "values": ["another"]}] """
            )
        );

        await rig.RoundAsync();
        Assert.Equal((3000, null), (await rig.ModeAsync("a", 0, "impLimW"), await rig.ModeAsync("b", 0, "impLimW")));
        Assert.DoesNotContain("vtn", await rig.CheckAsync(), StringComparison.Ordinal);
        old.ExpireToken();
        await rig.RoundAsync(120);

        Assert.Equal("3.0.1", (string?)(await rig.Api.ItemsAsync("/openadr/vtns"))[0]["version"]);
        Assert.Equal("VEN", (string?)Assert.Single(old.Vens)["objectType"]);
        Assert.Equal("p", (string?)Assert.Single(old.Reports)["programID"]);
        Assert.Equal("p", (string?)Assert.Single(old.Subscriptions)["programID"]);
    }

    [Fact]
    public async Task A_set_point_orders_consumption_of_a_group_or_a_site_at_the_VTNs_primacy()
    {
        await using var rig = await StartAsync(_vtn, "Primacy=2", "NegativeSetPoints=true");
        await rig.SiteAsync("a", """ "tags": {"kind": "battery"} """);
        await rig.SiteAsync("b");
        _vtn.Vens.Add(
            JsonNode.Parse("""{"id": "7", "venName": "ven", "targets": ["a", "kind:battery"]}""")!.AsObject()
        );
        _vtn.Put("1", Event("DISPATCH_SETPOINT", rig.In(0), "PT10M", "8 -4 2"));
        _vtn.Put("2", Event("DISPATCH_SETPOINT", rig.In(1200), "PT10M", "3", """ "priority": 0, "targets": ["a"] """));
        _vtn.Put(
            "3",
            Event("DISPATCH_SETPOINT", rig.In(0), "PT10M", "9", """ "priority": 0, "targets": ["kind:battery"] """)
        );
        await rig.RoundAsync();
        await rig.ScheduleAsync(""" "valuesW": [1000] """);

        Assert.Equal("-4000 2000 -3000 500", await rig.ValuesAtAsync("a", "targetW", 0, 600, 1200, 1800));
        Assert.Equal("refused", await rig.StateOfAsync("3"));

        await rig.RestartAsync();
        await rig.RoundAsync(30);
        Assert.Equal(2, (await rig.Api.ItemsAsync("/schedules")).Count);

        _vtn.Put("1", Event("DISPATCH_SETPOINT", "0001-01-01", "PT0S", "8"));
        _vtn.Delete("2");
        await rig.RoundAsync();
        await rig.ReviseAsync();
        Assert.Equal("500 500", await rig.ValuesAtAsync("a", "targetW", 0, 1200));
        Assert.Equal("cancelled", await rig.StateOfAsync("1"));
    }

    [Fact]
    public async Task A_change_of_another_event_does_not_put_an_old_set_point_before_a_newer_order()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        var start = rig.In(0);
        _vtn.Put("now", Event("DISPATCH_SETPOINT", start, "PT1H", "6 5"));
        _vtn.Put("soon", Event("DISPATCH_SETPOINT", rig.In(7200), "PT1H", "4"));
        await rig.RoundAsync();
        await rig.ScheduleAsync(""" "valuesW": [6000], "intervalSeconds": 3600 """);
        Task<string> TargetsAsync() => rig.ValuesAtAsync("a", "targetW", 0, 3700, 7300, 11_000);
        Assert.Equal("6000 -5000 -4000 -", await TargetsAsync());

        _vtn.Put("later", Event("DISPATCH_SETPOINT", rig.In(10_800), "PT1H", "3"));
        await rig.RoundAsync(1);
        Assert.Equal("6000 -5000 -4000 -3000", await TargetsAsync());

        _vtn.Delete("soon");
        await rig.RoundAsync(1);
        Assert.Equal("6000 -5000 - -3000", await TargetsAsync());

        for (var revision = 1; revision <= 50; revision++)
        {
            _vtn.Put("now", Event("DISPATCH_SETPOINT", start, "PT1H", $"6 {revision % 7}"));
            await rig.RoundAsync(1);
        }

        await rig.RestartAsync();
        var commits = rig.WatchCommits();
        await rig.RoundAsync(1);
        Assert.Empty(commits.SelectMany(commit => commit.WritesOf<Sep2.Fleet.Schedule>()));
        Assert.Equal("6000 -1000 - -3000", await TargetsAsync());

        // A new value is a new order.
        _vtn.Put("now", Event("DISPATCH_SETPOINT", start, "PT1H", "7"));
        await rig.RoundAsync(1);
        Assert.Equal("-7000 - - -3000", await TargetsAsync());
    }

    [Fact]
    public async Task A_limit_stays_when_the_set_point_beside_it_comes_to_reach_several_sites()
    {
        await using var rig = await StartAsync(_vtn);
        const string Site = """ "connectionPointId": "871234567890123456" """;
        await rig.SiteAsync("a", Site);
        _vtn.Vens.Add(
            JsonNode.Parse("""{"id": "7", "venName": "ven", "targets": ["871234567890123456"]}""")!.AsObject()
        );
        _vtn.Put(
            "1",
            $$"""
            "targets": ["871234567890123456"],
            "payloadDescriptors": [{"payloadType": "{{Export}}", "units": "KW"}, {"payloadType": "DISPATCH_SETPOINT", "units": "KW"}],
            "intervalPeriod": {"start": "{{rig.In(0)}}", "duration": "PT1H"},
            "intervals": [{"id": 0, "payloads": [{"type": "{{Export}}", "values": [2]}, {"type": "DISPATCH_SETPOINT", "values": [3]}]}]
            """
        );
        await rig.RoundAsync();
        Assert.Equal((2000, -3000), (await rig.ModeAsync("a", 0, "expLimW"), await rig.ModeAsync("a")));

        await rig.SiteAsync("b", Site);
        await rig.RoundAsync(1);

        Assert.Equal("refused", await rig.StateOfAsync("1"));
        Assert.Equal((2000, null), (await rig.ModeAsync("a", 0, "expLimW"), await rig.ModeAsync("a")));
        Assert.Equal(2000, await rig.ModeAsync("b", 0, "expLimW"));
    }

    [Fact]
    public async Task Prices_get_a_tariff_of_their_own_and_an_export_price_is_a_credit()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        await rig.Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "own", "group": "vpp", "currency": "EUR", "start": "{{rig.In(0)}}", "intervalSeconds": 3600, "importPrices": [0.4]}"""
        );
        _vtn.Put("1", Event("PRICE", rig.In(-600), "PT1H", "0.17 -0.03,0.1100000001", units: "KWH"));
        _vtn.Put("2", Event("EXPORT_PRICE", rig.In(0), "PT1H", "0.08", units: "KWH"));
        const string Tariff = "/tariffs/openadr:dso:vpp:EUR";
        async Task<string> PricesAsync(string path) =>
            string.Join(' ', (await rig.Api.ItemsAsync(path)).Select(item => (double)item["price"]!));

        await rig.RoundAsync();
        Assert.Equal("0.17 -0.03 0.11", await PricesAsync($"{Tariff}/prices?kind=import"));
        Assert.Equal("-0.08", await PricesAsync($"{Tariff}/prices?kind=export"));

        await rig.RestartAsync();
        var commits = rig.WatchCommits();
        await rig.RoundAsync(60);
        Assert.DoesNotContain(commits, commit => commit.WritesOf<Sep2.Fleet.Tariff>().Any());

        _vtn.Events.Clear();
        await rig.RoundAsync(60);
        Assert.Equal("", await PricesAsync($"{Tariff}/prices"));
        Assert.Equal("0.17", await PricesAsync($"{Tariff}/prices?kind=import&from={rig.In(-3600)}"));
        Assert.Equal(255, (int)(await rig.Api.GetAsync(Tariff))["primacy"]!);
        Assert.Equal("0.4", await PricesAsync("/tariffs/own/prices"));
    }

    [Fact]
    public async Task Levels_become_the_configured_controls_and_a_binding_VTN_clamps_set_points()
    {
        await using var rig = await StartAsync(
            _vtn,
            [
                "Binding=true",
                "Levels:0:Level=1",
                "Levels:0:Mode=maxLimWPct",
                "Levels:0:Value=60",
                "Levels:1:Level=2",
                "Levels:1:Mode=maxLimWPct",
                "Levels:1:Value=0",
            ]
        );
        await rig.SiteAsync("a", """ "lawfulMinimumW": 4200 """);
        await rig.Api.ControlAsync(""" "device": "a" """, 3600, """ "maxLimWPct": 100, "targetW": -9000 """);
        _vtn.Put("1", Event("SIMPLE", rig.In(0), "PT10M", "1 2 0"));
        _vtn.Put("2", Event("SIMPLE", rig.In(0), "PT10M", "3"));
        _vtn.Put("3", Event(Import, rig.In(0), "PT10M", "1"));

        await rig.RoundAsync();

        Assert.Equal("60 0 100", await rig.ValuesAtAsync("a", "maxLimWPct", 0, 600, 1200));
        Assert.Equal("-4200 -9000", await rig.ValuesAtAsync("a", "targetW", 0, 600));
        Assert.Contains("level 3", (string?)(await rig.EventAsync("2"))["cause"], StringComparison.Ordinal);

        // A revision keeps the controls that stay the same, and one that is cancelled by hand is given again.
        async Task<List<JsonNode>> ActiveAsync() => await rig.Api.ItemsAsync("/controls?binding=true&status=active");
        var before = (await ActiveAsync()).ConvertAll(control => (string)control["id"]!);
        _vtn.Put("1", Event("SIMPLE", rig.In(0), "PT10M", "1 0 0"));
        await rig.RoundAsync();
        Assert.Equal(before, (await ActiveAsync()).Select(control => (string)control["id"]!));
        await rig.Api.CancelAsync(before[0]);
        await rig.RoundAsync();
        Assert.Equal(2, (await ActiveAsync()).Count);
        Assert.Equal("60 100", await rig.ValuesAtAsync("a", "maxLimWPct", 0, 600));
    }

    [Fact]
    public async Task A_limit_on_the_sum_is_split_by_rating_above_each_lawful_minimum()
    {
        await using var rig = await StartAsync(_vtn, "CapacityLimits=sum");
        await rig.SiteAsync("a", """ "lawfulMinimumW": 4200 """);
        await rig.SiteAsync("b", maxW: 30_000);
        _vtn.Put("1", Event(Import, rig.In(0), "PT1H", "12.2"));

        await rig.RoundAsync();

        Assert.Equal((6200, 6000), (await rig.ModeAsync("a", 0, "impLimW"), await rig.ModeAsync("b", 0, "impLimW")));
    }

    [Fact]
    public async Task A_refused_event_is_never_acted_on_and_only_the_limits_of_its_version_before_stay()
    {
        await using var rig = await StartAsync(_vtn);
        await rig.SiteAsync("a");
        _vtn.Put("limit", Event(Export, rig.In(0), "PT1H", "4"));
        _vtn.Put("target", Event("DISPATCH_SETPOINT", rig.In(0), "PT1H", "2"));
        _vtn.Put("unknown", Event("CONTROL_SETPOINT", rig.In(0), "PT1H", "1"));
        _vtn.Put("negative", Event("DISPATCH_SETPOINT", rig.In(0), "PT1H", "-1", """ "priority": 0 """));
        _vtn.Put("alert", Event("ALERT_FIRE", rig.In(0), "PT1H", "\"Smoke\""));
        await rig.RoundAsync();
        Assert.Equal(-2000, await rig.ModeAsync("a"));

        _vtn.Put("limit", Event(Export, rig.In(0), "PT1H", "1", units: "MW"));
        _vtn.Put("target", Event("DISPATCH_SETPOINT", rig.In(0), "PT1H", "1", units: "PERCENT"));
        await rig.RoundAsync();
        _vtn.Put("limit", Event(Export, rig.In(0), "PT1H", "2", units: "MW"));
        await rig.RestartAsync();
        await rig.RoundAsync();

        Assert.Equal((4000, null), (await rig.ModeAsync("a", 0, "expLimW"), await rig.ModeAsync("a")));
        Assert.Equal(4, (await rig.Api.ItemsAsync("/openadr/events?state=refused")).Count);
        Assert.Equal(
            "The unit of its EXPORT_CAPACITY_LIMIT is MW, but the server takes only KW.",
            (string?)(await rig.EventAsync("limit"))["cause"]
        );
        Assert.Contains("vtnEventRefused", await rig.CheckAsync(), StringComparison.Ordinal);
        Assert.Equal("ALERT_FIRE: Smoke", (string?)(await rig.EventAsync("alert"))["notes"]![0]);
    }
}
