using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>Gives a series a new future. What stays the same keeps its segments, and if all does, nothing is written.</summary>
/// <param name="before">As it is stored, or an empty one.</param>
/// <param name="now">In Unix seconds.</param>
internal sealed class SeriesReviser(DeviceEntry entry, OrderSeries before, long now, RevisionLists lists)
{
    // Besides those that the device is known to have fetched. Another node may have served them.
    private const int NewestWithdrawnKept = 24;
    private const int FetchesKept = 4;

    // History is archived in rows of this many. The last few stay, since a link has yet to report how they ended.
    private const int SegmentsPerRow = 32;
    private const int RecentKept = 8;

    // A derived event takes the second in between.
    private const int CreationTimeStep = 2;

    // An order with an end grows by a few seconds each time that it is repeated. Such pieces are joined up to this length.
    private const int ShortestExtensionSeconds = 300;

    private readonly Revision _revision = new(0, now, Math.Max(now, before.CreationTime + CreationTimeStep));

    /// <summary>The segments that stand, in order of time and with the gaps.</summary>
    public List<Segment> Standing { get; } = before.StandingSegments(into: lists.Reset().Take());

    /// <summary>Whether a standing segment may go on for a wanted one that has its values.</summary>
    public Func<ulong, ulong, bool> IsSameSource { get; init; } = (_, _) => true;

    /// <summary>A withdrawn segment that starts later than this, in Unix seconds, was never served.</summary>
    public long ServedUntil { get; init; } = long.MaxValue;

    /// <summary>The controls that give way to the series, with those that did and are still in memory.</summary>
    public IReadOnlyList<Key> Displaced { get; init; } = [];

    /// <summary>The displaced controls that do not resume and have not ended.</summary>
    public IReadOnlyList<Control> NotResuming { get; init; } = [];

    /// <summary>How many segments with values <see cref="Apply"/> has added.</summary>
    public int AddedCount { get; private set; }

    public int WithdrawnCount { get; private set; }

    /// <param name="values">The whole future, in order of time and without overlaps or gaps.</param>
    /// <param name="writesAlways">The caller changes something else in the record.</param>
    /// <returns>The record to store, or null if nothing changes.</returns>
    public OrderSeries? Apply(List<Segment> values, Change change, bool writesAlways = false)
    {
        if (values.Count == 0 && Standing.Count == 0)
        {
            return null;
        }

        var wanted = WithGaps(values);
        var (kept, ended, withdrawn) = (lists.Take(), lists.Take(), lists.Take());
        var next = 0;
        foreach (var segment in Standing)
        {
            if (segment.End <= now)
            {
                ended.Add(segment);
            }
            else if (IsStillWanted(segment, CollectionsMarshal.AsSpan(wanted), ref next))
            {
                kept.Add(segment);
            }
            else
            {
                withdrawn.Add(segment with { Withdrawn = _revision });
            }
        }

        if (ShortExtension(kept, values) is { } extension)
        {
            kept.Remove(extension);
            withdrawn.Add(extension with { Withdrawn = _revision });
        }

        var standing = WithAdditions(kept, wanted);
        var displaced = Displaced
            .Select(control =>
                before.Displaced.FirstOrDefault(known => known.Value == control) ?? new(control, Stamp.Pending)
            )
            .ToList();
        var isSame =
            withdrawn.Count == 0 && standing.Count == kept.Count && displaced.TrueForAll(before.Displaced.Contains);
        if (isSame && !writesAlways)
        {
            return null;
        }

        if (Standing.Count == 0)
        {
            // A stored series goes with its device, so only a new one needs this guard.
            change.RequireExisting(entry.Device);
        }

        AddedCount = CountWithValues(standing) - CountWithValues(kept);
        WithdrawnCount = CountWithValues(withdrawn);
        var fetched = LastFetches();
        var recent = before.RecentSegments();
        recent.AddRange(ended.Concat(withdrawn).Where(segment => segment.HasAppliedBy(now)));
        ArchiveOldest(recent, change);
        return before with
        {
            Standing = SegmentFormat.Pack(standing),
            Withdrawn = SegmentFormat.Pack(StillHeld(withdrawn, fetched)),
            Recent = SegmentFormat.Pack(recent),
            End = Math.Max(before.End, values is [.., var last] ? last.End : 0),
            CreationTime = _revision.CreationTime,
            Modes = WithModesOf(standing),
            Displaced = [.. displaced],
            Fetched = fetched,
        };
    }

    private static int CountWithValues(List<Segment> segments)
    {
        var count = 0;
        foreach (ref readonly var segment in CollectionsMarshal.AsSpan(segments))
        {
            count += segment.IsGap ? 0 : 1;
        }

        return count;
    }

    private ImmutableArray<FetchedRevision> LastFetches()
    {
        var known = entry
            .FetchedRevisionsOf(before)
            .Select(revision => new FetchedRevision(revision, before.Changed.Sequence));
        return
        [
            .. before
                .Fetched.UnionBy(known, fetch => fetch.Revision)
                .OrderBy(fetch => fetch.Revision.Sequence)
                .TakeLast(FetchesKept),
        ];
    }

    private List<Segment> WithGaps(List<Segment> values)
    {
        var all = lists.Take();
        var covered = now;
        foreach (var segment in values)
        {
            if (covered < segment.Start)
            {
                all.Add(new(covered, segment.Start, default, 0));
            }

            all.Add(segment);
            covered = segment.End;
        }

        all.Add(new(covered, Segment.Never, default, 0));
        return all;
    }

    /// <summary>A segment stays only if all that is left of it is still wanted.</summary>
    /// <param name="next">The first wanted segment that may reach this one. It only moves forward.</param>
    private bool IsStillWanted(in Segment segment, ReadOnlySpan<Segment> wanted, ref int next)
    {
        var covered = Math.Max(segment.Start, now);
        while (next < wanted.Length && wanted[next].End <= covered)
        {
            next++;
        }

        for (var index = next; covered < segment.End; index++)
        {
            var continues =
                index < wanted.Length && wanted[index].Start <= covered && wanted[index].Values == segment.Values;
            if (!continues || !(segment.IsGap || IsSameSource(segment.Source, wanted[index].Source)))
            {
                return false;
            }

            covered = wanted[index].End;
        }

        return true;
    }

    /// <summary>The last kept segment, if it is short, has not begun, and is now wanted for longer.</summary>
    private Segment? ShortExtension(List<Segment> kept, List<Segment> values)
    {
        if (kept is not [.., { IsGap: false } last] || values is not [.., var wanted])
        {
            return null;
        }

        var isExtended = wanted.Start <= last.Start && wanted.End > last.End;
        return isExtended && last.Start > now && last.End - last.Start < ShortestExtensionSeconds ? last : null;
    }

    /// <summary>The kept segments, and new ones for the wanted time that those leave open.</summary>
    private List<Segment> WithAdditions(List<Segment> kept, List<Segment> wanted)
    {
        var all = lists.Take();
        var next = 0;

        // The past belongs to what applied then. Only a new series may start with an interval that is under way.
        var covered = Standing.Count == 0 ? 0 : now;
        foreach (var segment in wanted)
        {
            covered = Math.Max(covered, segment.Start);
            while (covered < segment.End)
            {
                if (next < kept.Count && kept[next].Start <= covered)
                {
                    all.Add(kept[next++]);
                }
                else
                {
                    var end = next < kept.Count ? Math.Min(segment.End, kept[next].Start) : segment.End;
                    all.Add(segment with { Start = covered, End = end, Added = _revision });
                }

                covered = Math.Max(covered, all[^1].End);
            }
        }

        return all;
    }

    /// <summary>
    /// A client keeps an event that leaves its list, so it must be told of those that it has fetched. It has been
    /// told of any other since, or that never reached it.
    /// </summary>
    private List<Segment> StillHeld(List<Segment> justWithdrawn, ImmutableArray<FetchedRevision> fetched)
    {
        var earlier = before.WithdrawnSegments();
        var held = lists.Take();
        foreach (var (index, segment) in earlier.Index())
        {
            var isNewest = earlier.Count - index + justWithdrawn.Count <= NewestWithdrawnKept;

            if (segment.End > now && (isNewest || WasFetched(segment, fetched)))
            {
                held.Add(segment);
            }
        }

        held.AddRange(justWithdrawn.Where(segment => segment.Start < ServedUntil));
        return held;
    }

    private static bool WasFetched(in Segment segment, ImmutableArray<FetchedRevision> fetched)
    {
        foreach (var fetch in fetched)
        {
            if (segment.StoodAt(fetch.Revision.Sequence))
            {
                return true;
            }
        }

        return false;
    }

    private void ArchiveOldest(List<Segment> recent, Change change)
    {
        if (recent.Count < SegmentsPerRow + RecentKept)
        {
            return;
        }

        // The first share that overrode a control which does not resume is why that stays ended.
        var needed = NotResuming
            .Select(control => recent.FindIndex(segment => segment.Overlaps(control.Interval)))
            .ToHashSet();
        if (recent.Count - needed.Count(index => index >= 0) < SegmentsPerRow + RecentKept)
        {
            return;
        }

        var oldest = recent[..^RecentKept];

        // Those that stay are archived now too, since a reader relies on the order of the rows.
        SeriesHistory.Archive(change, entry.Device, before, oldest);
        recent.RemoveRange(0, oldest.Count);
        recent.InsertRange(0, oldest.Where((_, index) => needed.Contains(index)));
    }

    private ImmutableArray<Since<Mode>> WithModesOf(List<Segment> standing)
    {
        var present = 0;
        foreach (ref readonly var segment in CollectionsMarshal.AsSpan(standing))
        {
            present |= segment.Values.Present;
        }

        var added = SegmentValues.ModesOf(present).Except(before.Modes.Select(known => known.Value));
        return before.Modes.AddRange(added.Select(mode => new Since<Mode>(mode, Stamp.Pending)));
    }
}
