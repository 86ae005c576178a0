using Sep2.SunSpec;

namespace Sep2.Links;

public static class DerCurves
{
    /// <summary>The curve's value, which is level beyond its ends.</summary>
    public static double At(this SunSpec.Curve curve, double x)
    {
        foreach (var (from, to) in curve.Points.Zip(curve.Points.Skip(1)).Where(segment => x < segment.Second.X))
        {
            return x <= from.X ? from.Y : from.Y + ((to.Y - from.Y) * (x - from.X) / (to.X - from.X));
        }

        return curve.Points[^1].Y;
    }

    /// <summary>Line to neutral: the device's own figure, or the mean of its phases.</summary>
    public static double? MeanV(this Measurements measured) =>
        measured.V ?? new[] { measured.L1.V, measured.L2.V, measured.L3.V }.Average();

    /// <summary>Null for a curve that the device's models cannot hold.</summary>
    internal static SunSpec.Curve? Of(Fleet.Curve curve)
    {
        List<SunSpec.CurvePoint> points =
        [
            .. curve.Points.Select(point => new SunSpec.CurvePoint(
                (double)(point.X * (curve.VRefPct ?? 100) / 100),
                (double)point.Y
            )),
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
        return
            points.Count < 2
            || curve.AutonomousVRefSeconds is not null
            || points.Zip(points.Skip(1)).Any(pair => pair.First.X > pair.Second.X)
            ? null
            : new(points, of)
            {
                ResponseTime = curve.OpenLoopSeconds is { } seconds ? TimeSpan.FromSeconds((double)seconds) : null,
            };
    }

    internal static SunSpec.CurveBase BaseOf(VarBase of) =>
        of switch
        {
            VarBase.MaxVar => SunSpec.CurveBase.MaxVar,
            VarBase.AvailableVar => SunSpec.CurveBase.AvailableVar,
            _ => SunSpec.CurveBase.MaxW,
        };
}
