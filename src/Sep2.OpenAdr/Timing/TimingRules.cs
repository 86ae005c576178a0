using System.Text;

namespace Sep2.OpenAdr;

/// <summary>Works out when an event's intervals run, by sections 7.3, 7.4 and 7.9 of the User Guide.</summary>
internal static class TimingRules
{
    /// <summary>The length of an interval that the event leaves to the VEN.</summary>
    public const long OpenSeconds = 900;

    /// <summary>Whether its times depend on when it was read.</summary>
    public static bool StartsWhenRead(WireEvent wire) =>
        !IsCancelled(wire) && wire.Period.Start is null && wire.Intervals is not [{ Period.Start: not null }, ..];

    /// <param name="readAt">What "now" stands for, in Unix seconds.</param>
    /// <param name="seed">The random draw from which the offsets of its starts follow.</param>
    /// <returns>Null for an event that is cancelled.</returns>
    /// <exception cref="FormatException">It names what is missing.</exception>
    public static EventTiming? Of(WireEvent wire, long readAt, Key seed)
    {
        if (IsCancelled(wire))
        {
            return null;
        }

        if (wire.Intervals.Count == 0)
        {
            return Implied(wire, readAt);
        }

        var slots = SlotsOf(wire, readAt, seed);
        return new(slots, wire.Duration?.After(slots.Min(slot => slot.Start)));
    }

    private static bool IsCancelled(WireEvent wire)
    {
        if (wire.Intervals.Count == 0)
        {
            // The Guide's request for a state of charge has the period of a cancellation too.
            return wire.Period.IsVoid && !wire.Reports.Any(report => report.Frequency == 0);
        }

        return wire.Period.IsVoid || wire.Intervals.All(interval => interval.Period.IsVoid);
    }

    /// <summary>An event that only asks for reports. Its period repeats, or else the VEN chooses one.</summary>
    private static EventTiming Implied(WireEvent wire, long readAt)
    {
        if (wire.Reports.Count == 0)
        {
            throw new FormatException("It has no intervals, and asks for no report.");
        }

        var start = wire.Period.Start ?? readAt;
        var end = wire.Duration?.After(start) ?? Segment.Never;
        if (wire.Period.Duration is { IsZero: false } period && period.After(start) < Segment.Never)
        {
            return EventTiming.Regular(start, period.After(start) - start, end);
        }

        // The first interval has ended when the event is read, so its report is due at once.
        return EventTiming.Regular(Math.Max(wire.Period.Start ?? 0, readAt - OpenSeconds), OpenSeconds, end);
    }

    private static List<Slot> SlotsOf(WireEvent wire, long readAt, Key seed)
    {
        var slots = new List<Slot>(wire.Intervals.Count);
        var isNow = wire.Period.StartsAtOnce || wire.Intervals[0].Period.StartsAtOnce;
        var next = wire.Period.Start ?? (isNow ? readAt : null);
        var offset = OffsetOf(seed, 0, wire.Period.RandomizeSeconds);
        foreach (var (position, (id, period, _)) in wire.Intervals.Index())
        {
            if (period.IsVoid)
            {
                continue;
            }

            var start = period.Start ?? next ?? throw new FormatException("Its first interval has no start.");

            // PT0S is the schema's default, which some VTNs write where no duration was given.
            var duration = period.Duration is { IsZero: false } ? period.Duration : wire.Period.Duration;
            if (duration is not { IsZero: false } length)
            {
                throw new FormatException($"Its interval {id} has no duration.");
            }

            // An interval that follows another has moved with that, and draws no offset of its own.
            if (period.RandomizeSeconds > 0 && (slots.Count == 0 || period.Start is not null))
            {
                offset = OffsetOf(seed, position, period.RandomizeSeconds);
            }

            next = length.After(start);
            if (Shifted(start, offset) < Shifted(next.Value, offset))
            {
                slots.Add(new(Shifted(start, offset), Shifted(next.Value, offset), id, position));
            }
        }

        return slots.Count > 0 ? slots : throw new FormatException("Its intervals lie outside the calendar.");
    }

    private static long Shifted(long time, long offset) =>
        time == Segment.Never ? time : Math.Clamp(time + offset, 0, Segment.Never);

    /// <summary>Uniform from minus to plus the range, and the same each time that it is asked for.</summary>
    private static long OffsetOf(Key seed, int position, long range) =>
        (long)(Key.DerivedFrom(Encoding.ASCII.GetBytes($"{seed}/{position}")).Bits % (ulong)((2 * range) + 1)) - range;
}
