namespace Sep2.Csip;

/// <summary>A period in which a client lets another event win over this one. Each function set finds these for its own events.</summary>
/// <param name="IsTotal">The rival is in the same program, and orders exactly the same things.</param>
/// <param name="Known">When the client could first see that the rival wins.</param>
/// <param name="Lifted">When that ceased to hold, as by the rival's cancellation.</param>
internal readonly record struct EventOverride(
    bool IsTotal,
    DateTimeOffset RivalStart,
    DateTimeOffset Known,
    DateTimeOffset? Lifted
);

/// <summary>What the overrides of an event mean for its EventStatus.</summary>
internal static class Supersession
{
    /// <summary>When the first total override takes effect. The 2018 edition keeps the status "superseded" for those.</summary>
    public static DateTimeOffset? SupersededAt(IEnumerable<EventOverride> overrides) =>
        overrides.Where(overriding => overriding.IsTotal).Min(StartOf);

    /// <summary>When the first override became known that is not total.</summary>
    public static DateTimeOffset? PotentiallySupersededAt(IEnumerable<EventOverride> overrides) =>
        overrides.Where(overriding => !overriding.IsTotal).Min(overriding => (DateTimeOffset?)overriding.Known);

    /// <returns>Null if the override was lifted before it began.</returns>
    private static DateTimeOffset? StartOf(EventOverride overriding)
    {
        var start = Times.Max(overriding.RivalStart, overriding.Known.WholeSeconds());
        return overriding.Lifted < start ? null : start;
    }
}
