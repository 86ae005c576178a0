namespace Sep2.Fleet;

/// <summary>A quantity summed over members, and how much of the group it covers.</summary>
/// <param name="Value">Null where no member has a value.</param>
/// <param name="Quality">Good only if every member has a fresh and good value.</param>
/// <param name="Fresh">Members with a current value.</param>
/// <param name="Stale">Members that count with their last value.</param>
/// <param name="Missing">Members that are not in the sum.</param>
/// <param name="CoveragePct">The fresh members' share of the rated power, or of the members where one has no rating.</param>
public sealed record Total(double? Value, Quality Quality, int Fresh, int Stale, int Missing, double CoveragePct);

/// <summary>A group as one plant, at one moment.</summary>
/// <param name="Online">In a history, the members with a fresh reading of real power.</param>
/// <param name="MaxW">What all enabled members are rated to inject.</param>
/// <param name="MaxChargeW">What they are rated to absorb.</param>
/// <param name="OnlineMaxW">What those online are rated to inject.</param>
public sealed record Totals(
    DateTimeOffset Time,
    int Members,
    int Online,
    double MaxW,
    double MaxChargeW,
    double OnlineMaxW,
    Total W,
    Total Var
)
{
    /// <summary>The energy in the members' batteries, reserves included. Null where no member may store energy.</summary>
    public Total? StoredWh { get; init; }

    /// <summary>The energy that they lack to be full.</summary>
    public Total? StorableWh { get; init; }
}
