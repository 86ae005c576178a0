using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace Sep2.Csip;

/// <summary>Turns one series of a device into the events that bring a client to the desired state.</summary>
internal sealed class SeriesEvents
{
    private readonly ScheduleIndex _scheduleIndex;
    private readonly SeriesIndex _seriesIndex;
    private readonly DeviceEntry _entry;
    private readonly OrderSeries _series;
    private readonly Projection _projection;
    private readonly Mrids _mrids;
    private readonly SeriesCutter _cutter;
    private readonly List<Control> _controls;
    private readonly SegmentControls _own;
    private readonly XxHash64 _identity = new();

    /// <param name="window">Only the events that overlap it are made.</param>
    public SeriesEvents(
        ScheduleIndex scheduleIndex,
        SeriesIndex seriesIndex,
        DeviceEntry entry,
        OrderSeries series,
        Projection projection,
        Mrids mrids,
        Interval window
    )
    {
        _scheduleIndex = scheduleIndex;
        _seriesIndex = seriesIndex;
        _entry = entry;
        _series = series;
        _projection = projection;
        _mrids = mrids;
        _cutter = new(series, projection, window);
        _controls = [.. _cutter.Controls];
        _own = SegmentControls.Of(entry.Device, series, scheduleIndex);
    }

    /// <summary>The events that stand, and the outdated ones that a client must be told of.</summary>
    /// <remarks>A newer event that covers an outdated one ends it in a client, so most of those need not be listed.</remarks>
    public List<ControlEvent> ListedAt(DateTimeOffset now, Edition edition)
    {
        var pieces = _cutter.Pieces();
        pieces.RemoveAll(piece => piece.Interval.End <= now);
        var live = new List<ControlEvent>(pieces.Count);
        foreach (var piece in pieces)
        {
            if (piece.Outdated is null && EventOf(piece) is { } published)
            {
                live.Add(published);
            }
        }

        // No two of them overlap.
        live.Sort((one, other) => one.Interval.Start.CompareTo(other.Interval.Start));
        var outdated = new List<ControlEvent>();
        var everyMode = _series.IsEnvelope() ? _projection.Series.OfEnvelopeAt(long.MaxValue) : null;
        foreach (var piece in pieces.Where(piece => piece.Outdated is not null))
        {
            // From 2023 on a client resumes what was covered, should the newer event be cancelled in turn.
            var mayResume = edition == Edition.Sep2023 && piece.Cell.Own.Withdrawn is null;
            var mustRecall = mayResume || AwaitsCancellation(piece.Cell) || MayOutrankNewer(piece);

            // Most are covered in every mode, which spares the resolver.
            if (!mustRecall && everyMode is not null && IsCovered(piece, everyMode, live, now))
            {
                continue;
            }

            if (
                EventOf(piece) is { } published
                && (mustRecall || !IsCovered(piece, [.. published.Modes.Modes], live, now))
            )
            {
                outdated.Add(published);
            }
        }

        return [.. live, .. outdated];
    }

    /// <summary>The event with this mRID, whether it is listed or not, as long as its segments are in memory.</summary>
    public (SeriesPiece Piece, EventContent EventContent)? Find(byte[] mrid, DateTimeOffset start)
    {
        foreach (var piece in _cutter.Pieces().Where(piece => piece.Interval.Start == start))
        {
            if (ContentOf(piece) is { } content && MridOf(piece, content).AsSpan().SequenceEqual(mrid))
            {
                return (piece, content);
            }
        }

        return null;
    }

    /// <param name="live">In order of time.</param>
    private static bool IsCovered(
        SeriesPiece outdated,
        HashSet<Mode> modes,
        List<ControlEvent> live,
        DateTimeOffset now
    )
    {
        var rest = outdated.Interval.From(now);
        foreach (var newer in live)
        {
            if (newer.Interval.End <= rest.Start)
            {
                continue;
            }

            if (
                newer.Interval.Start > rest.Start
                || newer.CreationTime <= outdated.CreationTime
                || !HasAll(newer.Modes, modes)
            )
            {
                return false;
            }

            rest = rest.From(newer.Interval.End);
            if (rest.IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    private static bool HasAll(ModeSet settings, HashSet<Mode> modes)
    {
        foreach (var mode in modes)
        {
            if (!settings.Contains(mode))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// A withdrawn segment is soon forgotten, and could not be cancelled once the events that cover it are withdrawn too.
    /// So the client is told while there is time.
    /// </summary>
    private bool AwaitsCancellation(Cell cell) =>
        _series.AwaitsCancellation(cell.Own)
        || cell.Others.Any(other => other.Series.AwaitsCancellation(other.Segment));

    /// <summary>A client may remember an event with the primacy that its program had then.</summary>
    private bool MayOutrankNewer(SeriesPiece outdated) =>
        _series.Group is { } group && _projection.Programs.HasChangedPrimacy(group.Key, outdated.Introduced);

    private ControlEvent? EventOf(SeriesPiece piece)
    {
        if (ContentOf(piece) is not { } content)
        {
            return null;
        }

        return new(
            content.Source,
            MridOf(piece, content),
            piece.Interval,
            content.Modes,
            piece.CreationTime,
            piece.Introduced.Time
        )
        {
            IsDerived = true,

            ListedUntil = piece.Interval.End,
            CancelledAt = piece.Outdated?.Time,
            IsReplaced = piece.Outdated is not null,
        };
    }

    private byte[] MridOf(SeriesPiece piece, EventContent content)
    {
        _identity.Reset();
        ReadOnlySpan<long> numbers =
        [
            (long)_own.Series.Bits,
            piece.Interval.End.UtcTicks,
            piece.Introduced.Sequence,
            piece.CreationTime,
            (long)content.Source.Key.Bits,
        ];
        _identity.Append(MemoryMarshal.AsBytes(numbers));
        foreach (var (mode, value) in content.Modes.Settings)
        {
            _identity.Append(MemoryMarshal.AsBytes(mode.Name.AsSpan()));
            _identity.Append(
                value is ModeValue.Amount(var amount)
                    ? MemoryMarshal.AsBytes([(long)(amount * 1000)])
                    : MemoryMarshal.AsBytes($"{value}".AsSpan())
            );
        }

        return SeriesMrid.Of(_own.Series, piece).ToMrid(_mrids, _identity.GetCurrentHashAsUInt64());
    }

    private EventContent? ContentOf(SeriesPiece piece)
    {
        var time = Times.Max(piece.Interval.Start, piece.Introduced.Time.WholeSeconds());
        if (time >= piece.Interval.End)
        {
            return null;
        }

        var own = piece.Cell.Own.IsGap ? null : _own.From(piece.Cell.Own);
        List<Control> orders = own is null ? [] : [own];
        foreach (var control in _controls)
        {
            if (control.Interval.Contains(time))
            {
                orders.Add(control);
            }
        }

        foreach (var (series, segment) in piece.Cell.Others)
        {
            if (!segment.IsGap)
            {
                orders.Add(SegmentControls.Of(_entry.Device, series, _scheduleIndex).From(segment));
            }
        }

        if (orders.Count == 0)
        {
            return null;
        }

        if (orders.Exists(control => !control.Resume))
        {
            orders = [.. orders.UnionBy(_controls.Concat(EarlierShares(time)), control => control.Key)];
        }

        return _projection.ContentOf(_series, own, orders, time, piece.Introduced.Sequence);
    }

    /// <summary>The shares that may have ended a control that does not resume.</summary>
    private IEnumerable<Control> EarlierShares(DateTimeOffset time)
    {
        var window = _controls.WindowBearingOn(new(time, time));
        return _projection
            .Series.All.Where(series => !series.IsEnvelope())
            .SelectMany(series => _seriesIndex.SegmentsOf(_entry, series, window));
    }
}
