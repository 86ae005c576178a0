using Sep2.Iec61850;
using Sep2.SunSpec;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Links;

namespace Sep2Server.Tests.Precedence;

public sealed class LinkPrecedenceTests : LinkTest
{
    private const string Backstop = """ "fleet": true, "binding": true """;

    private Rtu Rtu => field ??= new(Rig.Clock);

    private string RtuLink => field ??= $"{Rtu.Protocol}, {Listen(Rtu.ServeAsync)}";

    [Theory]
    [InlineData("iec104")]
    [InlineData("iec61850")]
    [InlineData("sunspec")]
    public async Task Watts_and_percent_are_one_set_point_and_the_better_primacy_has_it(string protocol)
    {
        await StartAsync();
        await Rig.Api.GroupAsync("market", 200);
        await Rig.Api.GroupAsync("grid", 1);
        using var ied = new PlantServer(
            new()
            {
                Model = new() { Schedules = 2, Entries = 8 },
            },
            Rig.Clock
        );
        var image = new SunSpecImage(
            new(new("Example", "Battery"), new() { MaxW = 100_000, MaxChargeW = 100_000 }),
            Rig.Clock
        );
        var (link, wattsNow) = protocol switch
        {
            "iec104" => ($$"""{{RtuLink}}, "schedule": {}""", () => Rtu.PercentAt(Rig.Clock.GetUtcNow()) * 1000),
            "iec61850" => (LinkTo(ied), () => SetPointOf(ied)),
            _ => (LinkTo(image), (Func<double?>)(() => image.Controls.TargetW)),
        };
        await AddAsync(link, ratings: """ "maxW": 100000""");
        await Rig.Api.PatchAsync("/devices/plant", """{"groups": ["market", "grid"]}""");

        var market = await Rig.Api.ControlAsync(""" "group": "market" """, 600, """ "targetW": 80000""");
        await DeliveredAsync(market, "started");
        Assert.Equal(80_000, wattsNow());

        var grid = await Rig.Api.ControlAsync(""" "group": "grid" """, 600, """ "fixedWPct": 0""");
        await DeliveredAsync(grid, "started");
        await DeliveredAsync(market, "superseded");
        Assert.Equal(0, wattsNow());
        Assert.Equal(grid, (string?)(await Rig.Api.ItemsAsync($"/controls/{market}/deliveries"))[0]["supersededBy"]);
    }

    [Fact]
    public async Task A_set_point_that_the_plant_cannot_take_displaces_nothing()
    {
        await StartAsync();
        await AddAsync($$"""{{RtuLink}}, "schedule": {}""", ratings: """ "maxW": 100000""");
        var running = await ControlAsync(600, """ "fixedWPct": 40""");
        await DeliveredAsync(running, "started");

        var charging = await ControlAsync(600, """ "fixedWPct": -50""");
        await DeliveredAsync(await ControlAsync(60, """ "fixedWPct": 10""", startIn: 900), "delivered");

        Assert.Equal(40, Rtu.PercentAt(Rig.Clock.GetUtcNow()));
        Assert.Equal(
            ("started", "unsupported"),
            (await Rig.Api.DeliveryAsync(running, "plant"), await Rig.Api.DeliveryAsync(charging, "plant"))
        );
        var lost = (await Rig.Api.ItemsAsync("/devices/plant/timeline"))[0]["overridden"]![0]!;
        Assert.Equal((charging, "unsupported"), ((string?)lost["control"], (string?)lost["reason"]));
    }

    [Fact]
    public async Task On_SunSpec_the_reactive_mode_of_the_better_control_runs_whatever_its_name()
    {
        await StartAsync();
        var image = new SunSpecImage(
            new(new("Example", "Battery"), new() { MaxW = 100_000, MaxVar = 50_000 }),
            Rig.Clock
        );
        await AddAsync(LinkTo(image));
        var ofGroup = await Rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "targetVar": 15000""");
        await DeliveredAsync(ofGroup, "started");

        await DeliveredAsync(
            await ControlAsync(60, """ "fixedPFInjectW": {"pf": 0.9, "excitation": "under"}"""),
            "started"
        );

        await DeliveredAsync(ofGroup, "superseded");
        Assert.Equal((null, 0.9), (image.Controls.TargetVar, image.Controls.PowerFactor?.Value));
    }

    [Fact]
    public async Task A_binding_limit_holds_a_plant_that_has_only_a_set_point_even_when_that_is_released()
    {
        await StartAsync();
        await AddAsync($$"""{{RtuLink}}, "points": {"targetW": {"address": 2001, "release": 200000} }""");
        await DeliveredAsync(await ControlAsync(60, """ "targetW": 10000"""), "started");

        var backstop = await Rig.Api.ControlAsync(Backstop, 600, """ "maxLimWPct": 30""");
        await DeliveredAsync(backstop, "started");
        Rig.Pass(60);
        await UntilAsync("1/2001=10000, 1/2001=60000", () => Rtu.Heard);

        await Rig.Api.CancelAsync(backstop);
        await UntilAsync("1/2001=10000, 1/2001=60000, 1/2001=200000", () => Rtu.Heard);
    }

    [Fact]
    public async Task A_binding_off_reaches_a_plant_without_a_switch_as_a_limit()
    {
        await StartAsync();
        await AddAsync($$"""{{RtuLink}}, "points": {"maxLimWPct": 2002}""", ratings: """ "maxW": 100000""");

        await DeliveredAsync(await Rig.Api.ControlAsync(Backstop, 600, """ "connect": false"""), "started");

        Assert.Equal("1/2002=0", Rtu.Heard);
    }

    [Fact]
    public async Task A_point_in_whole_kilowatts_is_not_rounded_below_the_lawful_minimum()
    {
        await StartAsync();
        await AddAsync(
            $$"""{{RtuLink}}, "points": {"loadLimW": {"address": 2002, "scale": 1000, "type": "C_SE_NB_1"} }"""
        );
        await Rig.Api.PatchAsync("/devices/plant", """{"lawfulMinimumW": 4200}""");

        await DeliveredAsync(
            await Rig.Api.ControlAsync(""" "group": "vpp", "keepMinimum": true""", 600, """ "impLimW": 0"""),
            "started"
        );

        Assert.Equal((4200, "1/2002=5"), (await Rig.ModeAsync("plant", mode: "loadLimW"), Rtu.Heard));
    }

    [Fact]
    public async Task A_point_in_whole_percent_is_not_rounded_below_the_lawful_minimum()
    {
        await StartAsync();
        await AddAsync($$"""{{RtuLink}}, "points": {"maxLimPctWAbsorb": {"address": 2002, "type": "C_SE_NB_1"} }""");
        await Rig.Api.PatchAsync("/devices/plant", """{"lawfulMinimumW": 4200}""");

        await DeliveredAsync(
            await Rig.Api.ControlAsync(""" "group": "vpp", "keepMinimum": true""", 600, """ "loadLimW": 0"""),
            "started"
        );

        Assert.Equal("1/2002=5", Rtu.Heard);
    }

    [Fact]
    public async Task A_plant_with_two_set_points_is_not_freed_by_the_release_of_one_during_a_backstop()
    {
        await StartAsync();
        await AddAsync(
            $$"""{{RtuLink}}, "points": {"targetW": 2001, "fixedWPct": {"address": 2002, "release": 100} }"""
        );
        var earlier = await ControlAsync(60, """ "targetW": 10000""");
        await DeliveredAsync(earlier, "started");
        await Rig.Api.CancelAsync(earlier);
        await DeliveredAsync(earlier, "cancelled");
        var backstop = await Rig.Api.ControlAsync(Backstop, 600, """ "maxLimWPct": 0""");
        await DeliveredAsync(backstop, "started");

        await ControlAsync(600, """ "targetW": 50000""");

        const string Held = "1/2001=10000, 1/2001=0, 1/2002=0, 1/2001=0";
        await UntilAsync(Held, () => Rtu.Heard);
        await Rig.Api.CancelAsync(backstop);
        await UntilAsync($"{Held}, 1/2002=100, 1/2001=50000", () => Rtu.Heard);
    }

    [Theory]
    [InlineData(""" "maxLimWPct": 2002, "targetW": 2001""", 0, "1/2002=0, 1/2001=0")]
    [InlineData(""" "maxLimWPct": 2002""", 1, "1/2002=0")]
    public async Task A_binding_off_stops_a_battery_from_charging_too_or_the_answer_says_that_it_cannot(
        string points,
        int unsupported,
        string heard
    )
    {
        await StartAsync();
        await AddAsync($$"""{{RtuLink}}, "points": { {{points}} }""");

        var answer = await Rig.Api.CreateAsync(
            "/controls",
            $$"""{ {{Backstop}}, "durationSeconds": 600, "modes": {"connect": false} }"""
        );

        Assert.Equal(unsupported, (int?)answer["unsupportedCount"] ?? 0);
        await UntilAsync(heard, () => Rtu.Heard);
    }

    private double? SetPointOf(PlantServer ied) =>
        ScheduleController
            .Output(ied.Schedules, ScheduleKind.SetPoint, Rig.Clock.GetUtcNow(), Rig.Clock.GetUtcNow().AddSeconds(1))
            .FirstOrDefault()
            ?.Value;

    private string LinkTo(PlantServer ied) =>
        """ "protocol": "iec61850", "pollSeconds": 86400, """
        + Listen(
            async (pipe, stop) =>
                await ied.ServeAsync(pipe, "server", cancel: stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
        );

    private string LinkTo(SunSpecImage image) =>
        """ "protocol": "sunspec", """ + Listen((pipe, stop) => ModbusServer.ServeAsync(pipe, _ => image, stop));
}
