using static Sep2.Fleet.Tests.JudgedCase;

namespace Sep2.Fleet.Tests;

public sealed class JudgeTests
{
    private static readonly ModeSetting Nothing = Mode.MaxLimWPct.Set(0);

    [Fact]
    public void A_device_that_goes_on_after_the_grace_time_violates()
    {
        var pv = new JudgedCase(Pv);
        var control = pv.Order(0, 3600, Nothing);

        Assert.Equal(VerdictReason.NotStarted, pv.FindingOf(control, -1).Reason);
        Assert.Equal(Verdict.Settling, pv.Read(59, 29_000).VerdictOf(control, 59));
        Assert.Equal(Verdict.Unknown, pv.VerdictOf(control, 60));
        var finding = pv.Read(60, 28_000).Read(90, 29_000).FindingOf(control, 120);

        Assert.Equal(
            (Verdict.Violates, At(60), 0, 29_000, 29_000),
            (finding.Verdict, finding.Since, finding.AllowedW, finding.MeasuredW, finding.ExcessW)
        );
        Assert.Equal((60, 475), (finding.ViolatedSeconds, Math.Round(finding.ExcessWh)));
    }

    [Theory]
    [InlineData(16_500, Verdict.Complies)]
    [InlineData(16_501, Verdict.Violates)]
    [InlineData(-5000, Verdict.Complies)]
    public void The_tolerance_is_a_share_of_the_rating(double watts, Verdict verdict)
    {
        var pv = new JudgedCase(Pv);

        Assert.Equal(verdict, pv.Read(100, watts).VerdictOf(pv.Order(0, 3600, Mode.MaxLimWPct.Set(50)), 100));
    }

    [Fact]
    public void Import_and_export_limits_are_judged_at_the_site_and_the_others_at_the_der()
    {
        var pv = new JudgedCase(Pv);
        var export = pv.Order(0, 3600, Mode.ExpLimW.Set(5000));
        var import = pv.Order(0, 3600, Mode.ImpLimW.Set(4200));
        var generation = pv.Order(0, 3600, Mode.GenLimW.Set(5000));

        pv.Read(100, 20_000);
        Assert.Equal((Verdict.Unknown, Verdict.Violates), (pv.VerdictOf(export, 100), pv.VerdictOf(generation, 100)));

        var drawing = pv.ReadSite(100, -9000).FindingOf(import, 100);
        Assert.Equal(Verdict.Complies, pv.VerdictOf(export, 100));
        Assert.Equal(
            (Verdict.Violates, -4200, -9000, 4800),
            (drawing.Verdict, drawing.AllowedW, drawing.MeasuredW, drawing.ExcessW)
        );
    }

    [Fact]
    public void A_limit_that_went_out_in_another_mode_is_judged_as_it_went_out()
    {
        var pv = new JudgedCase(Pv) { Carries = setting => setting.Mode == Mode.MaxLimWPct };

        var finding = pv.Read(100, 9000).FindingOf(pv.Envelope(0, 300, Mode.ExpLimW.Set(6000)), 100);

        Assert.Equal((Verdict.Violates, MeasuringPoint.Der, 6000), (finding.Verdict, finding.Point, finding.AllowedW));
    }

    [Theory]
    [InlineData(Quality.Bad)]
    [InlineData(Quality.Questionable)]
    [InlineData(Quality.Estimated)]
    public void A_reading_that_is_not_good_proves_nothing(Quality quality)
    {
        var pv = new JudgedCase(Pv);
        var control = pv.Order(0, 600, Nothing);

        pv.Read(100, 0, quality: quality).Read(110, 0, series: new(Quantity.W, Phase: Phase.A));
        pv.Read(120, 0, series: new(Quantity.W, Statistic: Statistic.Minimum)).Read(-1, 0);

        Assert.Equal((Verdict.Unknown, Verdict.Unknown), (pv.VerdictOf(control, 200), pv.VerdictOf(control, 700)));
    }

    [Fact]
    public void Registers_for_each_direction_are_netted()
    {
        var pv = new JudgedCase(Pv);
        pv.Read(100, 9000, series: new(Quantity.W, Direction: Direction.Export));
        pv.Read(100, -8500, series: new(Quantity.W, Direction: Direction.Import));

        Assert.Equal(500, pv.FindingOf(pv.Order(0, 600, Nothing), 100).MeasuredW);
    }

    [Theory]
    [InlineData(-100, 0, Verdict.Unknown)]
    [InlineData(-100, 9000, Verdict.Unknown)]
    [InlineData(30, 9000, Verdict.Unknown)]
    [InlineData(30, 0, Verdict.Complies)]
    [InlineData(300, 9000, Verdict.Violates)]
    [InlineData(301, 9000, Verdict.Unknown)]
    public void An_average_that_straddles_an_edge_proves_nothing(int start, double watts, Verdict verdict)
    {
        var pv = new JudgedCase(Pv);

        Assert.Equal(verdict, pv.Read(start, watts, seconds: 300).VerdictOf(pv.Order(0, 600, Nothing), 900));
    }

    [Fact]
    public void Silence_ends_compliance_but_not_a_violation()
    {
        var (obedient, disobedient) = (new JudgedCase(Pv).Read(100, 0), new JudgedCase(Pv).Read(100, 9000));
        var control = obedient.Order(0, 3600, Nothing);

        Assert.Equal(Verdict.Complies, obedient.VerdictOf(control, 1000));
        Assert.Equal(
            (Verdict.Unknown, Verdict.Unknown),
            (obedient.VerdictOf(control, 1001), obedient.VerdictOf(control, 4000))
        );
        Assert.Equal(Verdict.Violates, disobedient.VerdictOf(disobedient.Order(0, 3600, Nothing), 3000));
    }

    [Theory]
    [InlineData(59, Verdict.Complies)]
    [InlineData(60, Verdict.Violates)]
    public void A_device_that_mends_its_ways_complies_but_the_whole_run_remembers_more_than_a_brief_excursion(
        int seconds,
        Verdict afterwards
    )
    {
        var pv = new JudgedCase(Pv).Read(100, 9000).Read(100 + seconds, 0);
        var control = pv.Order(0, 600, Nothing);

        var running = pv.FindingOf(control, 599);

        Assert.Equal((Verdict.Complies, At(100 + seconds)), (running.Verdict, running.FirstComplied));
        Assert.Equal((afterwards, seconds), (pv.VerdictOf(control, 600), pv.FindingOf(control, 600).ViolatedSeconds));
    }

    [Fact]
    public void Ramps_and_randomization_add_to_the_grace_time()
    {
        void AssertSettlesAt(int second, JudgedCase pv, Func<Control, Control>? edit = null)
        {
            var control = pv.Order(0, 3600, Mode.MaxLimWPct.Set(50), edit);
            Assert.Equal(Verdict.Settling, pv.Read(second - 1, 29_000).VerdictOf(control, second - 1));
            Assert.Equal(Verdict.Violates, pv.Read(second, 29_000).VerdictOf(control, second));
        }

        AssertSettlesAt(180, new(Pv), control => control with { RampSeconds = 120 });
        AssertSettlesAt(360, new(Pv), control => control with { RandomizeStartSeconds = 300 });
        AssertSettlesAt(60, new(Pv), control => control with { RandomizeStartSeconds = -300 });
        AssertSettlesAt(260, new(Pv) { RampPctPerSecond = 0.25 });
        AssertSettlesAt(160, new(Pv) { Defaults = new([Mode.GradWPct.Set(0.5m)]) });
        AssertSettlesAt(560, new(Pv), control => control with { Created = new(1, At(500)) });
    }

    [Fact]
    public void A_device_may_leave_a_randomized_control_early_and_come_back_late_from_one()
    {
        var pv = new JudgedCase(Pv);
        var control = pv.Order(0, 1500, Nothing, known => known with { RandomizeDurationSeconds = -200 });
        pv.Order(400, 800, Mode.MaxLimWPct.Set(100), known =>
            known with
            {
                RandomizeStartSeconds = -100,
                RandomizeDurationSeconds = 100,
            }
        );

        pv.Read(100, 0).Read(301, 29_000).Read(959, 29_000).Read(1000, 0).Read(1301, 29_000);
        Assert.Equal(Verdict.Complies, pv.VerdictOf(control, 2000));
        Assert.Equal(Verdict.Violates, pv.Read(1300, 29_000).VerdictOf(control, 2000));
    }

    [Theory]
    [InlineData(4000, Verdict.Complies, VerdictReason.ShortOfSetPoint)]
    [InlineData(10_000, Verdict.Complies, null)]
    [InlineData(20_000, Verdict.Violates, null)]
    public void Pv_may_fall_short_of_a_set_point_but_not_exceed_it(double watts, Verdict verdict, VerdictReason? reason)
    {
        var pv = new JudgedCase(Pv);

        var finding = pv.Read(100, watts).FindingOf(pv.Order(0, 600, Mode.TargetW.Set(10_000)), 100);

        Assert.Equal((verdict, reason, 10_000), (finding.Verdict, finding.Reason, finding.AllowedW));
    }

    [Theory]
    [InlineData(50, 5000, 50, Verdict.Complies)]
    [InlineData(50, 0, 50, Verdict.Violates)]
    [InlineData(50, 0, 5, Verdict.Complies)]
    [InlineData(-50, -4000, 50, Verdict.Complies)]
    [InlineData(-50, -5000, 50, Verdict.Violates)]
    [InlineData(-50, 4000, 99, Verdict.Violates)]
    [InlineData(-50, 0, 99, Verdict.Complies)]
    [InlineData(-50, 0, 5, Verdict.Violates)]
    public void A_battery_must_meet_its_set_point_unless_it_is_empty_or_full(
        int pct,
        double watts,
        double chargePct,
        Verdict verdict
    )
    {
        var battery = new JudgedCase(JudgedCase.Battery)
            .Read(100, watts)
            .Read(100, chargePct, series: new(Quantity.Soc));

        Assert.Equal(verdict, battery.VerdictOf(battery.Order(0, 600, Mode.FixedWPct.Set(pct)), 100));
    }

    [Fact]
    public void Another_orders_limit_excuses_a_battery_from_its_set_point()
    {
        var (capped, atSite) = (new JudgedCase(JudgedCase.Battery), new JudgedCase(JudgedCase.Battery));
        capped.Order(0, 600, Mode.MaxLimWPct.Set(30));
        atSite.Envelope(0, 600, Mode.ExpLimW.Set(9000));

        Assert.Equal(
            Verdict.Complies,
            capped.Read(100, 3000).VerdictOf(capped.Order(0, 600, Mode.TargetW.Set(8000)), 100)
        );
        Assert.Equal(
            Verdict.Unknown,
            atSite.Read(100, 3000).VerdictOf(atSite.Order(0, 600, Mode.TargetW.Set(8000)), 100)
        );
    }

    [Fact]
    public void An_overridden_order_is_not_judged_and_an_unsupported_one_is_unknown()
    {
        var pv = new JudgedCase(Pv) { Carries = setting => setting.Mode != Mode.Connect };
        var (loser, unsupported) = (pv.Order(0, 600, Nothing), pv.Order(0, 600, Mode.Connect.Set(0)));
        pv.Order(0, 600, Mode.MaxLimWPct.Set(100));
        pv.Read(100, 29_000);

        Assert.Equal((Verdict.Overridden, Verdict.Overridden), (pv.VerdictOf(loser, 100), pv.VerdictOf(loser, 900)));
        Assert.Equal(VerdictReason.NotInForce, pv.FindingOf(unsupported, 100).Reason);
    }

    [Fact]
    public void A_binding_control_is_judged_by_its_own_limit_where_another_order_is_tighter()
    {
        var pv = new JudgedCase(Pv).Read(100, 14_000);
        var tighter = pv.Order(0, 600, Mode.MaxLimWPct.Set(10));
        var binding = pv.Order(0, 600, Mode.MaxLimWPct.Set(50), control => control with { Binding = true });

        Assert.Equal((Verdict.Violates, Verdict.Complies), (pv.VerdictOf(tighter, 100), pv.VerdictOf(binding, 100)));
    }

    [Fact]
    public void A_binding_limit_that_a_set_point_holds_is_still_a_limit()
    {
        var battery = new JudgedCase(JudgedCase.Battery) { Carries = setting => setting.Mode == Mode.TargetW };
        var binding = battery.Order(0, 600, Nothing, control => control with { Binding = true });

        Assert.Equal(Verdict.Complies, battery.Read(100, -3000).VerdictOf(binding, 100));
        Assert.Equal(Verdict.Violates, battery.Read(200, 3000).VerdictOf(binding, 200));
    }

    [Fact]
    public void A_device_may_draw_its_lawful_minimum()
    {
        var pump = new JudgedCase(new() { MaxChargeW = 11_000 }) { LawfulMinimumW = 4200 };
        var dimming = pump.Order(0, 600, Mode.LoadLimW.Set(0), control => control with { Binding = true });

        var finding = pump.Read(100, -4200).FindingOf(dimming, 100);

        Assert.Equal((Verdict.Complies, -4200), (finding.Verdict, finding.AllowedW));
    }

    [Fact]
    public void An_off_allows_no_power_either_way_and_other_modes_cannot_be_measured()
    {
        var battery = new JudgedCase(JudgedCase.Battery).Read(100, -3000);
        var unrated = new JudgedCase(new()).Read(100, 0);

        Assert.Equal(Verdict.Violates, battery.VerdictOf(battery.Order(0, 600, Mode.Connect.Set(0)), 100));
        var reactive = battery.FindingOf(battery.Order(0, 600, Mode.TargetVar.Set(0)), 100);
        Assert.Equal((VerdictReason.NotMeasurable, -3000), (reactive.Reason, reactive.Measured?.MeanW));
        Assert.Equal(
            VerdictReason.NotMeasurable,
            unrated.FindingOf(unrated.Order(0, 600, Mode.MaxLimWPct.Set(50)), 100).Reason
        );
    }

    [Theory]
    [InlineData(7000, Verdict.Settling)]
    [InlineData(12_000, Verdict.Violates)]
    public void A_new_value_of_an_envelope_excuses_only_what_the_one_before_allowed(double watts, Verdict verdict)
    {
        var pv = new JudgedCase(Pv).ReadSite(310, watts);
        pv.Envelope(0, 300, Mode.ExpLimW.Set(7000));

        Assert.Equal(verdict, pv.VerdictOf(pv.Envelope(300, 600, Mode.ExpLimW.Set(2000)), 310));
    }

    [Fact]
    public void Segments_with_the_same_values_have_no_edge_between_them()
    {
        var pv = new JudgedCase(Pv).ReadSite(200, 9000, seconds: 300);
        var first = pv.Envelope(0, 300, Mode.ExpLimW.Set(2000));
        pv.Envelope(300, 600, Mode.ExpLimW.Set(2000));

        Assert.Equal(Verdict.Violates, pv.VerdictOf(first, 900));
    }

    [Fact]
    public void The_figures_leave_out_the_ramp_but_the_energy_does_not()
    {
        var pv = new JudgedCase(Pv).Read(-600, 28_000).Read(-300, 30_000).Read(0, 18_000).Read(20, 900).Read(60, 0);

        var finding = pv.FindingOf(pv.Order(0, 600, Nothing), 900);

        Assert.Equal(new Measured(MeasuringPoint.Der, 2, 0, 450, 900), finding.Measured);
        Assert.Equal((29_000, 110, 600), (finding.BeforeW, finding.EnergyWh, finding.EnergySeconds));
    }

    [Fact]
    public void Readings_as_they_arrive_give_the_same_finding_as_all_at_once()
    {
        var random = new Random(21);
        var followed = 0;
        for (var round = 0; round < 100; round++)
        {
            var battery = new JudgedCase(JudgedCase.Battery);
            var control = battery.Order(0, 1200, Mode.TargetW.Set(5000), known =>
                known with
                {
                    Modes = known.Modes.Over(new([Mode.ImpLimW.Set(2000)])),
                }
            );
            battery.Order(random.Next(1200), random.Next(1200), Mode.TargetW.Set(0));
            var judge = new Judge(battery.ExpectationOf(control));
            for (var second = -100; second < 1300; second += random.Next(-20, 120))
            {
                Series series = random.Next(3) switch
                {
                    0 => new(Quantity.Soc),
                    1 => new(Quantity.W, MeasuringPoint.Site),
                    _ => new(Quantity.W),
                };
                battery.Readings.RemoveAll(found => found.Series == series && found.Reading.Time == At(second));
                var value = series.Quantity == Quantity.Soc ? random.Next(20) : 5000 * random.Next(-1, 2);
                battery.Read(
                    second,
                    value,
                    30 * (second & 1),
                    series,
                    random.Next(9) == 0 ? Quality.Bad : Quality.Good
                );

                GoodReadings Concerning(IEnumerable<DeviceReading> all) =>
                    GoodReadings.Of(all.Where(found => judge.Concerns(found.Reading.Time)));

                var news = Concerning([battery.Readings[^1]]);
                var canTake = judge.CanTake(news);
                followed += canTake ? 1 : 0;
                judge = canTake ? judge : new(judge.Expectation);
                judge.Take(canTake ? news : Concerning(battery.Readings));

                Assert.Equal(battery.FindingOf(control, second), judge.FindingAt(At(second)));
            }
        }

        Assert.InRange(followed, 1000, int.MaxValue);
    }
}
