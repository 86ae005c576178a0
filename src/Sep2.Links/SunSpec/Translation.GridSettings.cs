using Sep2.SunSpec;

namespace Sep2.Links;

public sealed partial class Translation
{
    /// <summary>The ramp rate that is written for "no limit": the whole rating within a second.</summary>
    private const double UnlimitedRampPct = 100;

    public static IReadOnlyList<Mode> TripModes =>
        [
            Mode.LvrtMustTrip,
            Mode.LvrtMayTrip,
            Mode.LvrtMomentaryCessation,
            Mode.HvrtMustTrip,
            Mode.HvrtMayTrip,
            Mode.HvrtMomentaryCessation,
            Mode.LfrtMustTrip,
            Mode.LfrtMayTrip,
            Mode.HfrtMustTrip,
            Mode.HfrtMayTrip,
        ];

    private static Mode[] GridModes => [.. TripModes, Mode.FreqDroop, .. Mode.All.Where(mode => mode.DefaultOnly)];

    // Each setting goes out only if the device has it, so that one which it lacks does not cost it the others.
    private void TranslateGridSettings()
    {
        if (InForce(GridModes).Count == 0)
        {
            return;
        }

        var rate = SettingOf(Mode.GradWPct, DerMode.RampRate, _capacity.Grid.RampPctPerSecond);
        var grid = new GridSettings
        {
            LowVoltageTrip = TripCurvesOf(
                DerMode.LowVoltageTrip,
                Mode.LvrtMustTrip,
                Mode.LvrtMayTrip,
                Mode.LvrtMomentaryCessation
            ),
            HighVoltageTrip = TripCurvesOf(
                DerMode.HighVoltageTrip,
                Mode.HvrtMustTrip,
                Mode.HvrtMayTrip,
                Mode.HvrtMomentaryCessation
            ),
            LowFrequencyTrip = TripCurvesOf(DerMode.LowFrequencyTrip, Mode.LfrtMustTrip, Mode.LfrtMayTrip, null),
            HighFrequencyTrip = TripCurvesOf(DerMode.HighFrequencyTrip, Mode.HfrtMustTrip, Mode.HfrtMayTrip, null),
            FrequencyDroop = DroopOf(),
            EnterService = EnterServiceOf(),
            RampPctPerSecond = rate == 0 ? UnlimitedRampPct : rate,
        };
        Controls = Controls with { Grid = grid };
    }

    private TripCurves? TripCurvesOf(DerMode carrier, Mode mustTrip, Mode mayTrip, Mode? cessation)
    {
        TripCurve? CurveOf(Mode? mode, TripCurve? held)
        {
            if (mode is null || held is null || OrderedCurve(mode) is not { Points: [var first, ..] } curve)
            {
                return null;
            }

            // A boundary may be walked from either end, and SunSpec lists it by rising time.
            var points = curve.Points.Select(point => new TripPoint((double)point.X, (double)point.Y));
            Carry(mode, carrier);
            return new([.. first.X > curve.Points[^1].X ? points.Reverse() : points]);
        }

        var held = _capacity.Grid.ValueOf(carrier) as TripCurves;
        var ordered = new TripCurves(
            CurveOf(mustTrip, held?.MustTrip),
            CurveOf(mayTrip, held?.MayTrip),
            CurveOf(cessation, held?.MomentaryCessation)
        );
        return ordered == new TripCurves() ? null : ordered;
    }

    private FrequencyDroop? DroopOf()
    {
        if (!_has.Contains(DerMode.FrequencyDroop) || _orders.Modes[Mode.FreqDroop] is not ModeValue.Droop droop)
        {
            return null;
        }

        Carry(Mode.FreqDroop, DerMode.FrequencyDroop);
        return new(
            (double)droop.DeadbandOverHz,
            (double)droop.DeadbandUnderHz,
            (double)droop.KOver,
            (double)droop.KUnder,
            (double)droop.OpenLoopSeconds
        );
    }

    private EnterService? EnterServiceOf()
    {
        var held = _capacity.Grid.EnterService;
        double? Of(Mode mode, double? heldValue) => SettingOf(mode, DerMode.EnterService, heldValue);

        // Model 703 counts whole seconds, and a longer time asks less of the grid.
        static double? WholeSeconds(double? seconds) => seconds is { } given ? Math.Ceiling(given) : null;

        // It has no rate for a soft start, but the time to reach full power. The slower of the two keeps both.
        var softRate = Of(Mode.SoftGradWPct, held?.RampSeconds);
        double?[] rampSeconds = [Of(Mode.EsRampSeconds, held?.RampSeconds), softRate == 0 ? 0 : 100 / softRate];
        var ordered = new EnterService(
            Of(Mode.EsHighVoltPct, held?.HighVoltPct),
            Of(Mode.EsLowVoltPct, held?.LowVoltPct),
            Of(Mode.EsHighFreqHz, held?.HighHz),
            Of(Mode.EsLowFreqHz, held?.LowHz),
            WholeSeconds(Of(Mode.EsDelaySeconds, held?.DelaySeconds)),
            WholeSeconds(Of(Mode.EsRandomDelaySeconds, held?.RandomDelaySeconds)),
            WholeSeconds(rampSeconds.Max())
        );
        return ordered == new EnterService() ? null : ordered;
    }

    /// <param name="held">Null where the device lacks the setting.</param>
    private double? SettingOf(Mode mode, DerMode carrier, double? held)
    {
        if (held is null || AmountOf(mode) is not { } amount)
        {
            return null;
        }

        Carry(mode, carrier);
        return amount;
    }
}
