namespace Sep2.Fleet;

/// <summary>The shares in one group that its members have been given so far.</summary>
/// <param name="now">In whole seconds.</param>
internal sealed class StoredShares(
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    Key group,
    DateTimeOffset now
)
{
    private readonly Dictionary<Key, Share[]> _standing = [];

    /// <summary>The most that a share in any group had the member deliver at a recent time, or 0.</summary>
    public static double InjectionAt(DeviceEntry entry, DateTimeOffset time) =>
        entry
            .Series.Where(series => !series.IsEnvelope())
            .SelectMany(series => series.SegmentsWithin(new(time, time.AddTicks(1))))
            .Select(segment => (double)WattsOf(entry, segment.Values.ToModes()))
            .Append(0)
            .Max();

    /// <summary>The watts of a member's share at a time from now on, or null if it has none.</summary>
    public decimal? WattsAt(DeviceEntry entry, DateTimeOffset time)
    {
        if (!_standing.TryGetValue(entry.Key, out var shares))
        {
            shares = Standing(entry);
            _standing[entry.Key] = shares;
        }

        var second = time.ToUnixTimeSeconds();
        var index = shares.AsSpan().BinarySearch(new Moment(second));
        return index >= 0 ? shares[index].Watts : null;
    }

    /// <summary>The share for this moment that a member knew of when it was last in contact, whatever has become of it since.</summary>
    public decimal HeldW(DeviceEntry entry, Absence absence)
    {
        var known = FormerShares(entry)
            .Concat(RunningSegments(entry))
            .Where(control => control.Interval.Contains(now) && control.Created.Time <= absence.HoldsAsOf)
            .Where(control => !(control.Cancelled?.Time <= absence.HoldsAsOf))
            .MaxBy(control => control.Created.Sequence);
        return known is null ? 0 : WattsOf(entry, known.Modes);
    }

    private static decimal WattsOf(DeviceEntry entry, ModeSet share) =>
        share.Settings[0].Absolute(entry.Facts.Ratings) ?? 0;

    /// <summary>The shares that format 1 stored as controls.</summary>
    private IEnumerable<Control> FormerShares(DeviceEntry entry) =>
        controlIndex.Of(entry.Key).EndingAfter(now).Where(control => control.IsShareIn(group));

    private IEnumerable<Control> RunningSegments(DeviceEntry entry)
    {
        if (entry.SeriesOf(group) is not { } series)
        {
            return [];
        }

        return series
            .KnownSegments(Interval.Always)
            .Where(segment => !segment.IsGap && segment.Interval.Contains(now))
            .Select(SegmentControls.Of(entry.Device, series, scheduleIndex).From);
    }

    private Share[] Standing(DeviceEntry entry)
    {
        var shares = new List<Share>();
        foreach (var segment in entry.SeriesOf(group)?.StandingSegments() ?? [])
        {
            if (!segment.IsGap)
            {
                var watts = segment.Values[Mode.TargetW] ?? WattsOf(entry, segment.Values.ToModes());
                shares.Add(new(segment.Start, segment.End, watts));
            }
        }

        foreach (var control in FormerShares(entry).Where(control => control.Cancelled is null))
        {
            var (start, end) = control.Interval;
            shares.Add(new(start.ToUnixTimeSeconds(), end.ToUnixTimeSeconds(), WattsOf(entry, control.Modes)));
        }

        shares.Sort((one, other) => one.Start.CompareTo(other.Start));
        return [.. shares];
    }

    private readonly record struct Share(long Start, long End, decimal Watts);

    /// <summary>A moment compares as equal to the share that it falls in.</summary>
    private readonly record struct Moment(long Second) : IComparable<Share>
    {
        public int CompareTo(Share share)
        {
            if (Second < share.Start)
            {
                return -1;
            }

            return Second < share.End ? 0 : 1;
        }
    }
}
