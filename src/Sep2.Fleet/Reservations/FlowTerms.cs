namespace Sep2.Fleet;

/// <summary>An amount of energy, at no more than a power, within an interval. Positive flows out towards the grid.</summary>
public sealed record FlowTerms(Interval Interval, double PowerW, double EnergyWh)
{
    /// <summary>The terms of a denial.</summary>
    internal static FlowTerms NothingAt(DateTimeOffset time) => new(new(time, time), 0, 0);

    /// <summary>How much of the energy has flowed by a time, as a magnitude, if it flows at full power from the start.</summary>
    internal double UsedWh(DateTimeOffset time) =>
        Math.Clamp(Math.Abs(PowerW) * Interval.Until(time).Duration.TotalHours, 0, Math.Abs(EnergyWh));

    /// <summary>When all of the energy has flowed, if it flows at full power from the start.</summary>
    internal DateTimeOffset DoneAt() => Interval.Start.AddHours(EnergyWh / PowerW);

    internal string Summary() =>
        $"{EnergyWh} Wh at {PowerW} W from {Interval.Start.Rfc3339()} to {Interval.End.Rfc3339()}";
}

/// <summary>What a device has asked for.</summary>
/// <param name="Mrid">The device's own name for the request, in hexadecimal.</param>
/// <param name="CreationTime">By the device's clock.</param>
public sealed record FlowRequest(string Mrid, DateTimeOffset CreationTime, FlowTerms Terms)
{
    /// <summary>The least time that the transfer takes, with its ramps and any conditioning.</summary>
    public int? DurationSeconds { get; init; }

    public string? Description { get; init; }
}

/// <summary>One answer to a request. It changes only by being cancelled, and a revision is a further answer.</summary>
/// <param name="Number">Counted from 1 for each request.</param>
/// <param name="CreationTime">In Unix seconds, and later than that of the answer before.</param>
public sealed record FlowGrant(uint Number, FlowTerms Terms, DateTimeOffset Issued, long CreationTime, string DecidedBy)
{
    public DateTimeOffset? Cancelled { get; init; }

    /// <summary>Why it is not all that was asked for, or why it replaces another.</summary>
    public string? Reason { get; init; }

    /// <summary>The server has put it in the place of a grant that no longer fitted. It is improved when there is room again.</summary>
    public bool IsRevision { get; init; }

    /// <summary>The energy that the answers before it are taken to have given, as a magnitude.</summary>
    public double EarlierWh { get; init; }

    public bool IsDenial() => Terms.PowerW == 0;
}
