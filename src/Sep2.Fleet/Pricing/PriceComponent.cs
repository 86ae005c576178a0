namespace Sep2.Fleet;

public enum PriceKind
{
    /// <summary>For each kWh that the site draws.</summary>
    Import,

    /// <summary>For each kWh that the site feeds in.</summary>
    Export,

    /// <summary>For each day, whatever flows.</summary>
    Daily,
}

/// <summary>One kind of charge in a tariff. Components of the same kind add up. In 2030.5 it is a RateComponent.</summary>
public sealed record PriceComponent(Id<PriceComponent> Name, PriceKind Kind)
{
    /// <summary>The intervals that stand, in order. Like the next two, they are packed by <see cref="PriceFormat"/>.</summary>
    public byte[] Standing { get; init; } = [];

    /// <summary>Cancelled intervals that a client may hold. No two overlap.</summary>
    public byte[] Cancelled { get; init; } = [];

    /// <summary>Intervals that have applied, and are not in a <see cref="PriceHistory"/> yet.</summary>
    public byte[] Applied { get; init; } = [];

    /// <summary>When the last interval that has left <see cref="Standing"/> ceased to apply, in Unix seconds.</summary>
    public long AppliedUntil { get; init; }

    /// <summary>The times in which a client may still hold a cancelled interval that is no longer listed.</summary>
    public ImmutableArray<Interval> Unlisted { get; init; } = [];

    /// <summary>The pattern that takes over where the standing intervals end.</summary>
    public RunningPattern? Pattern { get; init; }

    /// <summary>Clients are shown a removed component only while it has cancelled intervals.</summary>
    public bool IsRemoved { get; init; }

    /// <summary>The standing intervals and those of the pattern that overlap a window, in order.</summary>
    public IEnumerable<PriceInterval> StandingWithin(long from, long until) =>
        PriceFormat
            .Unpack(Standing)
            .Where(interval => interval.Overlaps(from, until))
            .Concat(Pattern?.Within(from, until) ?? []);

    public List<PriceInterval> CancelledIntervals() => PriceFormat.Unpack(Cancelled);
}

/// <param name="From">In Unix seconds. Its intervals before that are stored like any others.</param>
public sealed record RunningPattern(TimeOfUse TimeOfUse, long From, PriceIssue Issue)
{
    internal IEnumerable<PriceInterval> Within(long from, long until) =>
        until <= Math.Max(from, From)
            ? []
            : TimeOfUse.Within(Math.Max(from, From), until).Select(interval => interval with { Issue = Issue });
}
