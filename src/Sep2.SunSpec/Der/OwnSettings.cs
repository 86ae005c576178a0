namespace Sep2.SunSpec;

/// <summary>What a device held before one mode was first set. Whoever sets the mode keeps this until it is released.</summary>
/// <param name="Points">Values of the mode's own model, by the point's name.</param>
/// <param name="Suspended">The other reactive modes that were on, each as its model and its enable, such as <c>704.PFWInjEna</c>.</param>
public sealed record OwnSettings(IReadOnlyDictionary<string, double> Points, IReadOnlyList<string> Suspended)
{
    public static OwnSettings None { get; } = new(new Dictionary<string, double>(), []);

    internal double? this[string name] => Points.TryGetValue(name, out var value) ? value : null;

    /// <summary>For a battery whose charge limit is ours, and so not one to go back to.</summary>
    public OwnSettings WithoutChargeLimit() =>
        this with
        {
            Points = Points.Where(point => point.Key != StoragePlanner.ChargeRate).ToDictionary(),
        };

    public bool Equals(OwnSettings? other) =>
        other is not null
        && Suspended.SequenceEqual(other.Suspended)
        && Points.Count == other.Points.Count
        && Points.All(point => other[point.Key] == point.Value);

    public override int GetHashCode() => HashCode.Combine(Points.Count, Suspended.Count);
}
