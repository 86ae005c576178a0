namespace Sep2.Csip;

/// <summary>Writes what the events of all function sets have in common.</summary>
internal static class EventWire
{
    /// <param name="wire">With what is particular to its kind.</param>
    /// <param name="asOf">The time for which its status is shown.</param>
    public static Event Complete(Event wire, PublishedEvent published, DateTimeOffset asOf, Edition edition)
    {
        wire.MRID = published.Mrid;
        wire.ReplyTo = wire.ResponseRequired is null ? null : ResponseFunctionSet.ReplyTo;
        wire.CreationTime = published.CreationTime;
        wire.Interval = new()
        {
            Start = published.Interval.Start.ToUnixTimeSeconds(),
            Duration = (uint)published.Interval.Duration.TotalSeconds,
        };
        wire.EventStatus = StatusOf(published, asOf, edition);
        if (wire is RandomizableEvent randomizable)
        {
            randomizable.RandomizeStart = (short?)published.RandomizeStart;
            randomizable.RandomizeDuration = (short?)published.RandomizeDuration;
        }

        return wire;
    }

    private static EventStatus StatusOf(PublishedEvent published, DateTimeOffset asOf, Edition edition)
    {
        var (state, since) = published.StatusAt(asOf);
        var status = new EventStatus { CurrentStatus = (byte)state, DateTime = since.ToUnixTimeSeconds() };
        if (edition != Edition.Sep2023)
        {
            status.PotentiallySuperseded = published.PotentiallySupersededAt is not null;
            status.PotentiallySupersededTime = published.PotentiallySupersededAt?.ToUnixTimeSeconds();
            return status;
        }

        // 2023 forbids the status "superseded", which only a client that drops overridden events would be served.
        if (state == EventState.Superseded)
        {
            status.CurrentStatus = (byte)EventState.Cancelled;
        }

        status.PotentiallySuperseded = true;
        return status;
    }
}
