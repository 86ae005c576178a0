using System.Text;
using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>
/// A run of values that its source keeps revising: a site's envelope, or a member's shares of one group's plan. It is
/// one record that replaces its own future, so a year of revisions costs no more than one.
/// </summary>
/// <param name="Group">Null for an envelope.</param>
[StoredAs("series")]
public sealed record OrderSeries(Key Device, Reference<Group>? Group) : DevicePart(Device)
{
    // Every poll unpacks a series, and a list that grows leaves three times its size as garbage.
    [ThreadStatic]
    private static List<Segment>? _unpacked;

    /// <summary>The segments that stand, in order of time and with their gaps. Like the next two, they are packed by <see cref="SegmentFormat"/>.</summary>
    public byte[] Standing { get; init; } = [];

    /// <summary>Withdrawn segments that have not ended, and that the device may still hold.</summary>
    public byte[] Withdrawn { get; init; } = [];

    /// <summary>Segments that have applied, and are not in a <see cref="SeriesHistory"/> yet.</summary>
    public byte[] Recent { get; init; } = [];

    /// <summary>The latest end of any values that it has had, in Unix seconds.</summary>
    public long End { get; init; }

    /// <inheritdoc cref="Revision.CreationTime"/>
    public long CreationTime { get; init; }

    /// <summary>Each mode that it has had a value for, since the first time.</summary>
    public ImmutableArray<Since<Mode>> Modes { get; init; } = [];

    /// <summary>For shares: the controls that give way to them. A 2030.5 device is served those as part of the series.</summary>
    public ImmutableArray<Since<Key>> Displaced { get; init; } = [];

    /// <summary>The last few revisions that the device may have fetched, oldest first.</summary>
    public ImmutableArray<FetchedRevision> Fetched { get; init; } = [];

    /// <summary>For an envelope: who has published it.</summary>
    public ImmutableArray<string> Publishers { get; init; } = [];

    /// <summary>For an envelope that a north-bound source has limits in. See <see cref="EnvelopeLayers"/>.</summary>
    public ImmutableArray<EnvelopeLayer>? Layers { get; init; }

    /// <summary>Set when the record comes into memory.</summary>
    [JsonIgnore]
    public FetchMark? FetchMark { get; internal set; }

    /// <summary>Its <see cref="SeriesKey"/>, set when the record comes into memory. Deriving it takes a hash.</summary>
    internal Key? KnownKey { get; set; }

    /// <summary>Names the series of a device and a group for good, also after its record is gone.</summary>
    public static Key KeyOf(Key device, Key? group) =>
        Key.DerivedFrom(Encoding.ASCII.GetBytes($"series/{device}/{group}"));

    public Key SeriesKey() => KnownKey ?? KeyOf(Device, Group?.Key);

    public bool IsEnvelope() => Group is null;

    public List<Segment> StandingSegments() => SegmentFormat.Unpack(Standing, Changed.Sequence);

    internal List<Segment> StandingSegments(List<Segment> into)
    {
        SegmentFormat.AddOverlapping(into, Standing, Changed.Sequence, long.MinValue, long.MaxValue);
        return into;
    }

    public List<Segment> WithdrawnSegments() => SegmentFormat.Unpack(Withdrawn, Changed.Sequence);

    public List<Segment> RecentSegments() => SegmentFormat.Unpack(Recent, Changed.Sequence);

    /// <summary>Every segment that the record has within the window, whether it stands or not, with the gaps. They are in no order.</summary>
    public Segment[] KnownSegments(Interval window)
    {
        var (start, end) = (window.Start.ToUnixTimeSeconds(), window.End.ToUnixTimeSeconds());
        var known = _unpacked ??= [];
        known.Clear();
        SegmentFormat.AddOverlapping(known, Standing, Changed.Sequence, start, end, areInOrder: true);
        var firstWithdrawn = known.Count;
        SegmentFormat.AddOverlapping(known, Withdrawn, Changed.Sequence, start, end);
        var firstRecent = known.Count;
        SegmentFormat.AddOverlapping(known, Recent, Changed.Sequence, start, end);

        // A segment that was withdrawn while it applied is both recent and withdrawn.
        for (var index = known.Count - 1; index >= firstRecent; index--)
        {
            var (from, added) = (known[index].Start, known[index].Added.Sequence);
            if (
                known.FindIndex(firstWithdrawn, firstRecent - firstWithdrawn, other =>
                    other.Start == from && other.Added.Sequence == added
                ) >= 0
            )
            {
                known.RemoveAt(index);
            }
        }

        return [.. known];
    }

    /// <summary>The segments with values that stand or have applied within the window.</summary>
    public IEnumerable<Segment> SegmentsWithin(Interval window)
    {
        var (start, end) = (window.Start.ToUnixTimeSeconds(), window.End.ToUnixTimeSeconds() + 1);
        var segments = new List<Segment>();
        SegmentFormat.AddOverlapping(segments, Recent, Changed.Sequence, start, end);
        SegmentFormat.AddOverlapping(segments, Standing, Changed.Sequence, start, end, areInOrder: true);
        segments.RemoveAll(segment => segment.IsGap || !segment.Overlaps(window));
        return segments;
    }

    /// <summary>Whether the device has fetched this withdrawn segment, and no revision since that cancels it.</summary>
    public bool AwaitsCancellation(in Segment segment)
    {
        foreach (var fetch in segment.Withdrawn is null ? [] : Fetched)
        {
            if (fetch.KnownAfter >= Fetched[^1].Revision.Sequence && segment.StoodAt(fetch.Revision.Sequence))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The change from which the control has given way to the series, if it has.</summary>
    public Stamp? DisplacementOf(Control control)
    {
        foreach (var displaced in Displaced)
        {
            if (displaced.Value == control.Key)
            {
                return displaced.From;
            }
        }

        return null;
    }

    public override StoredRecord At(Stamp commit) =>
        this with
        {
            Changed = commit,
            Modes = [.. Modes.Select(mode => mode.At(commit))],
            Displaced = [.. Displaced.Select(control => control.At(commit))],
        };

    public override Lane Lane() => Fleet.Lane.Order;

    protected internal override string Slot() => Group is null ? "envelope" : $"shares/{Group.Key}";
}

/// <summary>Something that holds from one change on.</summary>
public sealed record Since<T>(T Value, Stamp From)
{
    internal Since<T> At(Stamp commit) => From == Stamp.Pending ? this with { From = commit } : this;
}
