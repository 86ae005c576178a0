namespace Sep2.Fleet.Tests.Evidence;

public sealed class CurtailmentTests
{
    private static readonly DeviceFacts Battery = new(new() { MaxW = 10_000, MaxChargeW = 8000 }, LawfulMinimumW: 4200);

    [Theory]
    [InlineData(6000, 3000, 1500)]
    [InlineData(6000, 1000, 1500)]
    [InlineData(6000, 5000, 500)]
    [InlineData(6000, 7000, 0)]
    [InlineData(2000, 500, 0)]
    [InlineData(-6000, -1000, 0)]
    public void Only_what_the_limit_took_and_the_device_gave_up_counts(double beforeW, double meanW, double wh) =>
        Assert.Equal(new(beforeW, 1800, wh), Of(Mode.MaxLimWPct.Set(30), beforeW, meanW, Baseline.Before));

    [Fact]
    public void A_limit_on_the_draw_counts_from_the_lawful_minimum()
    {
        Assert.Equal(new(-7000, 1800, 1400), Of(Mode.LoadLimW.Set(0), -7000, -4000, Baseline.Before));
        Assert.Equal(new(-8000, 1800, 1900), Of(Mode.LoadLimW.Set(0), null, -4000, Baseline.Rating));
    }

    [Fact]
    public void A_disconnection_counts_in_the_direction_of_the_flow_before_it()
    {
        var off = new ModeSetting(Mode.Connect, new ModeValue.Switch(false));

        Assert.Equal(new(-8000, 1800, 4000), Of(off, -100, 0, Baseline.Rating));
        Assert.Equal(new(10_000, 1800, 5000), Of(off, null, 0, Baseline.Rating));
    }

    [Fact]
    public void A_set_point_a_missing_baseline_and_missing_readings_give_no_figure()
    {
        Assert.Null(Of(Mode.TargetW.Set(0), 6000, 0, Baseline.Before));
        Assert.Null(Of(Mode.MaxLimWPct.Set(0), null, 0, Baseline.Before));
        Assert.Null(
            Curtailment.Of(new([Mode.MaxLimWPct.Set(0)]), Battery, new(Verdict.Unknown, default), Baseline.Rating)
        );
    }

    private static Curtailment? Of(ModeSetting setting, double? beforeW, double meanW, Baseline baseline) =>
        Curtailment.Of(
            new([setting]),
            Battery,
            new(Verdict.Unknown, default)
            {
                BeforeW = beforeW,
                EnergyWh = meanW / 2,
                EnergySeconds = 1800,
            },
            baseline
        );
}
