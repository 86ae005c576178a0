namespace Sep2.SunSpec;

/// <param name="Base">What Y is a percentage of.</param>
public sealed record Curve(IReadOnlyList<CurvePoint> Points, CurveBase Base)
{
    /// <summary>The open-loop response time. Null keeps the device's own.</summary>
    public TimeSpan? ResponseTime { get; init; }

    internal bool IsValid =>
        Points.Count >= 2
        && Points.All(point => double.IsFinite(point.X) && Math.Abs(point.Y) <= 100)
        && Points.Zip(Points.Skip(1)).All(pair => pair.First.X <= pair.Second.X);

    public bool Equals(Curve? other) =>
        other is not null
        && (Base, ResponseTime) == (other.Base, other.ResponseTime)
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
