using System.Collections.Immutable;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.SunSpec;

namespace Sep2Server.Tests.Field;

public sealed class TranslationTests
{
    private static readonly DerRatings Battery = new()
    {
        MaxW = 50_000,
        MaxVA = 50_000,
        MaxChargeW = 20_000,
        MaxVar = 30_000,
    };
    private static readonly HashSet<DerMode> SetPoints = [DerMode.TargetW, DerMode.TargetVar];

    [Theory]
    [InlineData("fixedWPct=-50", -10_000)]
    [InlineData("targetW=-90000", -20_000)]
    [InlineData("targetW=40000 maxLimWPct=50", 25_000)]
    [InlineData("targetW=40000 genLimW=9000 maxLimWPct=50", 9000)]
    [InlineData("targetW=40000 expLimW=1000", 4000)]
    [InlineData("targetW=-20000 impLimW=5000", -2000)]
    [InlineData("targetW=-20000 impLimW=1000", 0)]
    [InlineData("targetW=-20000 loadLimW=4200 maxLimWPct=0", -4200)]
    public void A_set_point_stays_within_every_limit_while_the_rest_of_the_site_draws_3_kW(
        string modes,
        double expected
    )
    {
        var translation = new Translation(
            OrdersOf(modes),
            SetPoints,
            Battery,
            new()
            {
                Der = new() { W = 1000 },
                Meter = new() { W = -2000 },
            }
        );
        Assert.Equal(new() { TargetW = expected }, translation.Controls);
        Assert.Empty(translation.Faults);
    }

    [Fact]
    public void Real_power_gives_way_where_the_ratings_cannot_carry_a_power_factor()
    {
        ModeSet modes = new([
            Mode.FixedWPct.Set(100),
            new(Mode.FixedPFInjectW, new ModeValue.FixedPowerFactor(0.8m, Excitation.Under)),
        ]);
        var controls = new Translation(new(modes, ModeSet.Empty, _ => null), SetPoints, Battery, new()).Controls;
        Assert.Equal((40_000, -30_000), (Math.Round(controls.TargetW!.Value), Math.Round(controls.TargetVar!.Value)));
    }

    [Fact]
    public void A_load_is_dimmed_by_a_load_limit_and_not_by_a_generation_limit()
    {
        DerControls Of(string modes) =>
            new Translation(
                OrdersOf(modes),
                new HashSet<DerMode> { DerMode.MaxLimW },
                new()
                {
                    MaxW = 10_000,
                    MaxChargeW = 10_000,
                    MaxDischargeW = 0,
                },
                new()
            ).Controls;
        Assert.Equal((42, null), (Of("loadLimW=4200").MaxLimWPct, Of("maxLimWPct=0").MaxLimWPct));
    }

    [Theory]
    [InlineData(4200, 42)]
    [InlineData(6000, 42)]
    [InlineData(9000, 60)]
    public void The_rest_of_the_site_never_takes_an_import_limit_below_the_lawful_minimum(int limitW, double percent)
    {
        var translation = new Translation(
            OrdersOf($"impLimW={limitW}") with
            {
                LawfulMinimumW = 4200,
            },
            new HashSet<DerMode> { DerMode.MaxLimW },
            new()
            {
                MaxW = 10_000,
                MaxChargeW = 10_000,
                MaxDischargeW = 0,
            },
            new()
            {
                Der = new() { W = -5000 },
                Meter = new() { W = -8000 },
            }
        );

        Assert.Equal((percent, 42), (translation.Controls.MaxLimWPct, translation.Controls.LeastMaxLimWPct));
    }

    [Fact]
    public void A_limit_that_nothing_enforces_and_a_curve_without_a_voltage_are_faults()
    {
        var curve = new Sep2.Fleet.Curve(default, default, Mode.VoltVar, [new(92, 44), new(108, -44)]);
        ModeSet modes = new([Mode.MaxLimWPct.Set(50), new(Mode.VoltVar, new ModeValue.Follow(new(default, default)))]);
        var translation = new Translation(
            new(modes, ModeSet.Empty, _ => curve),
            SetPoints,
            Battery with
            {
                NominalV = 230,
            },
            new() { Der = new() { W = 0 } }
        );
        Assert.Equal(
            (new DerControls(), true, false),
            (
                translation.Controls,
                translation.Faults[Mode.MaxLimWPct].Unsupported,
                translation.Faults[Mode.VoltVar].Unsupported
            )
        );
    }

    [Fact]
    public async Task Only_what_we_have_set_is_released_so_an_installers_limit_stays()
    {
        var clock = new FakeTimeProvider();
        var plant = new Plant(PlantKind.Battery, 50_000, new(1), new(40, 0), clock.GetUtcNow());
        plant.Command(clock.GetUtcNow(), new() { MaxLimWPct = 70, TargetW = 9000 });
        var held = new HeldModes { Held = [DerMode.TargetW] };

        await new DerDriver(
            new PlantDevice(plant, clock),
            new(Battery, Battery),
            held,
            DerDriver.DefaultRevertAfter,
            clock
        ).ApplyAsync(OrdersOf("targetVar=5"), new(), default);

        Assert.Equal(new() { MaxLimWPct = 70, TargetVar = 5 }, plant.Controls);
        Assert.Equal([DerMode.TargetVar], held.Held);
    }

    [Fact]
    public async Task An_export_limit_comes_down_at_once_and_goes_up_only_beyond_the_deadband()
    {
        var clock = new FakeTimeProvider();
        var plant = new Plant(PlantKind.Pv, 50_000, new(1), new(40, 0), clock.GetUtcNow());
        var driver = new DerDriver(
            new PlantDevice(plant, clock),
            new(plant.Ratings, plant.Ratings),
            new HeldModes { Held = [] },
            DerDriver.DefaultRevertAfter,
            clock
        );

        foreach (var (loadW, limitPct) in new[] { (4000, 10), (4100, 10), (3900, 9.8), (4500, 11) })
        {
            await driver.ApplyAsync(
                OrdersOf("expLimW=1000"),
                new()
                {
                    Der = new() { W = 0 },
                    Meter = new() { W = -loadW },
                },
                default
            );
            Assert.Equal(limitPct, plant.Controls.MaxLimWPct!.Value, 6);
        }
    }

    private static WantedModes OrdersOf(string modes) =>
        new(
            new(
                modes
                    .Split(' ')
                    .Select(mode => mode.Split('='))
                    .Select(parts => Mode.Parse(parts[0]).Set(decimal.Parse(parts[1], null)))
            ),
            ModeSet.Empty,
            _ => null
        );

    private sealed class HeldModes : IHeldModes
    {
        public required ImmutableHashSet<DerMode> Held { get; set; }

        public Task HoldAsync(ImmutableHashSet<DerMode> modes) => Task.FromResult(Held = modes);
    }
}
