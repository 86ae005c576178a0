namespace Sep2.SunSpec;

/// <param name="Base">What Y is a percentage of.</param>
public sealed record Curve(IReadOnlyList<CurvePoint> Points, CurveBase Base)
{
    /// <summary>The open-loop response time. Null keeps the device's own.</summary>
    public TimeSpan? ResponseTime { get; init; }

    /// <summary>For volt-var: the reference voltage in percent of nominal, which scales X. Null is 100.</summary>
    public double? VRefPct { get; init; }

    /// <summary>For volt-var: where set, the reference follows the measured voltage with this time constant.</summary>
    public TimeSpan? AutonomousVRef { get; init; }

    /// <summary>The points with the reference voltage worked in.</summary>
    public IEnumerable<CurvePoint> ScaledPoints() =>
        VRefPct is { } reference ? Points.Select(point => point with { X = point.X * reference / 100 }) : Points;

    internal bool IsValid =>
        Points.Count >= 2
        && Points.All(point => double.IsFinite(point.X) && Math.Abs(point.Y) <= 100)
        && Points.Zip(Points.Skip(1)).All(pair => pair.First.X <= pair.Second.X);

    public bool Equals(Curve? other) =>
        other is not null
        && (Base, ResponseTime, VRefPct, AutonomousVRef)
            == (other.Base, other.ResponseTime, other.VRefPct, other.AutonomousVRef)
        && Points.SequenceEqual(other.Points);

    public override int GetHashCode() => HashCode.Combine(Base, ResponseTime, Points.Count);
}

public readonly record struct CurvePoint(double X, double Y);

public enum CurveBase
{
    MaxW,
    MaxVar,
    AvailableVar,
    MaxVA,
    AvailableW,
}
