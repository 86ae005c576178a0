using Sep2.SunSpec;

namespace Sep2.Links;

public static class DerCurves
{
    /// <summary>The curve's value, which is level beyond its ends.</summary>
    public static double At(this SunSpec.Curve curve, double x)
    {
        var points = curve.ScaledPoints().ToList();
        foreach (var (from, to) in points.Zip(points.Skip(1)).Where(segment => x < segment.Second.X))
        {
            return x <= from.X ? from.Y : from.Y + ((to.Y - from.Y) * (x - from.X) / (to.X - from.X));
        }

        return curve.Points[^1].Y;
    }

    /// <summary>Line to neutral: the device's own figure, or the mean of its phases.</summary>
    public static double? MeanV(this Measurements measured) =>
        measured.V ?? MeanOf(measured.L1.V, measured.L2.V, measured.L3.V);

    /// <summary>Line to line: the device's own figure, or the mean of its pairs of phases.</summary>
    internal static double? MeanLineV(this Measurements measured) =>
        measured.LineV ?? MeanOf(measured.L1.LineV, measured.L2.LineV, measured.L3.LineV);

    /// <summary>Null for a curve that the device's models cannot hold.</summary>
    internal static SunSpec.Curve? Of(Fleet.Curve curve)
    {
        List<SunSpec.CurvePoint> points =
        [
            .. curve.Points.Select(point => new SunSpec.CurvePoint((double)point.X, (double)point.Y)),
        ];
        if (points.Count > 1 && points[0].X > points[^1].X)
        {
            points.Reverse();
        }

        var of = CurveRules.BaseOf(curve) switch
        {
            Fleet.CurveBase.MaxVar => SunSpec.CurveBase.MaxVar,
            Fleet.CurveBase.AvailableVar => SunSpec.CurveBase.AvailableVar,
            Fleet.CurveBase.AvailableW => SunSpec.CurveBase.AvailableW,
            _ => SunSpec.CurveBase.MaxW,
        };
        return points.Count < 2 || points.Zip(points.Skip(1)).Any(pair => pair.First.X > pair.Second.X)
            ? null
            : new(points, of)
            {
                ResponseTime = TimeOf(curve.OpenLoopSeconds),
                VRefPct = (double?)curve.VRefPct,
                AutonomousVRef = TimeOf(curve.AutonomousVRefSeconds),
            };
    }

    internal static SunSpec.CurveBase BaseOf(VarBase of) =>
        of switch
        {
            VarBase.MaxVar => SunSpec.CurveBase.MaxVar,
            VarBase.AvailableVar => SunSpec.CurveBase.AvailableVar,
            _ => SunSpec.CurveBase.MaxW,
        };

    /// <summary>Why a device cannot follow a volt-var, volt-watt or watt-var curve, or null.</summary>
    internal static string? WhyNot(Fleet.Curve curve, bool hasAutonomousVRef)
    {
        if (Of(curve) is null)
        {
            return $"The {curve.Mode} curve has one point, or hysteresis.";
        }

        return curve.AutonomousVRefSeconds is not null && !hasAutonomousVRef
            ? $"The {curve.Mode} curve has a moving reference voltage, which the device lacks."
            : null;
    }

    private static TimeSpan? TimeOf(decimal? seconds) =>
        seconds is { } given ? TimeSpan.FromSeconds((double)given) : null;

    // A device shows 0 V on a phase that it is not wired to.
    private static double? MeanOf(params double?[] volts) =>
        volts.Where(phase => phase > 0).Average() ?? volts.Average();
}
