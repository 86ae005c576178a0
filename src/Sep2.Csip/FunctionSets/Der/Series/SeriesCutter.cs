namespace Sep2.Csip;

/// <summary>
/// Cuts one series into pieces, with every version that a client may hold. A piece depends only on what touches it, so
/// it is the same on every node, after every restart, and for as long as it is right.
/// </summary>
internal sealed class SeriesCutter
{
    private readonly OrderSeries _series;
    private readonly Projection _projection;
    private readonly Interval _window;
    private readonly List<Stamp> _deviceChanges;
    private readonly List<Cell> _cells;
    private readonly List<(Control Control, Stamp Known)> _controls = [];
    private readonly List<Cause> _causes = [];

    /// <param name="window">Pieces outside it are left out.</param>
    public SeriesCutter(OrderSeries series, Projection projection, Interval window)
    {
        _series = series;
        _projection = projection;
        _window = window;
        _deviceChanges = Stamp.InOrder(projection.DeviceChanges.Concat(projection.Series.Changes));
        _cells = FindCells();
        if (_cells.Count > 0)
        {
            FindControls(new(_cells.Min(cell => cell.Interval.Start), _cells.Max(cell => cell.Interval.End)));
            FindCauses();
        }
    }

    /// <summary>The stored controls that can alter what the series says.</summary>
    public IEnumerable<Control> Controls => _controls.Select(known => known.Control);

    public List<SeriesPiece> Pieces()
    {
        var pieces = new List<SeriesPiece>(_cells.Count);
        foreach (var cell in _cells)
        {
            if (IsAltered(cell))
            {
                pieces.AddRange(PiecesOf(cell));
            }
            else
            {
                pieces.Add(new(cell, cell.Interval, cell.Introduced) { Outdated = cell.Outdated });
            }
        }

        return pieces;
    }

    private bool IsAltered(Cell cell)
    {
        foreach (var cause in _causes)
        {
            if (cause.BearsOn(cell))
            {
                return true;
            }
        }

        return false;
    }

    private List<Cell> FindCells()
    {
        List<Cell> cells = [.. SegmentsOf(_series).Select(Cell.Of)];
        foreach (
            var other in _projection
                .Series.All.Where(other => !ReferenceEquals(other, _series))
                .OrderBy(other => other.Group?.Key.Bits)
        )
        {
            if (FirstChange(default, sequence => _projection.Series.BearsOn(other, _series, sequence)) is { } since)
            {
                var segments = SegmentsOf(other);
                IEnumerable<Cell> Overlay(Cell cell) =>
                    segments
                        .Where(segment => segment.Interval.Overlaps(cell.Interval))
                        .Select(segment => cell.Beside(other, segment).From(since))
                        .Append(cell.Until(since));

                cells = [.. cells.SelectMany(Overlay).Where(cell => cell.HasStood)];
            }
        }

        return cells.Exists(cell => cell.IsLongerThanADay)
            ? [.. cells.SelectMany(cell => cell.ByDayWithin(_window))]
            : cells;
    }

    private Segment[] SegmentsOf(OrderSeries series) => series.KnownSegments(_window);

    /// <summary>The first change, from one on, after which a condition holds.</summary>
    private Stamp? FirstChange(Stamp from, Func<long, bool> holds)
    {
        foreach (var change in _deviceChanges.Where(change => change.Sequence > from.Sequence).Prepend(from))
        {
            if (holds(change.Sequence))
            {
                return change;
            }
        }

        return null;
    }

    private void FindControls(Interval span)
    {
        var programs = _projection.Programs;
        foreach (
            var control in programs.ControlsBearingOn(span.Start).Where(control => control.Interval.Start < span.End)
        )
        {
            if (
                ServedControl.ShownAt(control, programs) is { } shown
                && FirstChange(shown, sequence => _projection.Series.BearsOn(control, _series, sequence)) is { } known
                && !(control.Cancelled?.Sequence < known.Sequence)
            )
            {
                _controls.Add((control, known));
            }
        }
    }

    private void FindCauses()
    {
        _causes.AddRange(_deviceChanges.Select(change => new Cause(change, Interval.Always, Cuts: false)));
        foreach (var (control, known) in _controls)
        {
            _causes.AddRange(CausesOf(control, known));
            if (!control.Resume)
            {
                var later = ResumptionChanges(control).Where(change => change.Sequence > known.Sequence);
                _causes.AddRange(later.Select(change => new Cause(change, control.Interval, Cuts: false)));
            }
        }

        _causes.Sort((one, other) => one.Change.Sequence.CompareTo(other.Change.Sequence));
    }

    private IEnumerable<Cause> CausesOf(Control control, Stamp known)
    {
        yield return new(known, control.Interval.From(known.Time.WholeSeconds()), Cuts: true);
        if (_projection.Series.DisplacementOf(control) is { } displacement)
        {
            yield return new(displacement.From, control.Interval, Cuts: false);
        }

        if (control.Cancelled is { } cancelled)
        {
            yield return new(cancelled, control.Interval.From(cancelled.Time.WholeSeconds()), Cuts: true);
        }
    }

    /// <summary>Whatever may have overridden a control that does not resume decides whether the rest of it applies.</summary>
    private IEnumerable<Stamp> ResumptionChanges(Control control)
    {
        var span = control.Interval;
        foreach (var earlier in Controls.Where(other => !other.Resume).OrderByDescending(other => other.Interval.End))
        {
            span = earlier.Interval.Overlaps(span)
                ? span with
                {
                    Start = Times.Min(span.Start, earlier.Interval.Start),
                }
                : span;
        }

        var ofControls = _controls
            .Where(other => other.Control.Interval.Overlaps(span))
            .SelectMany(other => CausesOf(other.Control, other.Known))
            .Select(cause => cause.Change);
        var ofShares = _projection
            .Series.All.Where(series => !series.IsEnvelope())
            .Where(series =>
                ReferenceEquals(series, _series) || _projection.Series.BearsOn(series, _series, long.MaxValue)
            )
            .SelectMany(series => series.Fetched.Select(fetch => fetch.Revision).Append(series.Changed));
        return ofControls.Concat(ofShares).Distinct();
    }

    /// <summary>Goes through the changes in order. Each ends the pieces that it touches, and puts others in their place.</summary>
    private List<SeriesPiece> PiecesOf(Cell cell)
    {
        var outdated = new List<SeriesPiece>();
        List<SeriesPiece> current = [new(cell, cell.Interval, cell.Introduced)];
        foreach (var cause in _causes)
        {
            if (cause.BearsOn(cell))
            {
                Follow(cause, current, outdated);
            }
        }

        foreach (var piece in current)
        {
            outdated.Add(cell.Outdated is null ? piece : piece with { Outdated = cell.Outdated });
        }

        return outdated;
    }

    /// <summary>Replaces the current pieces that the change touches.</summary>
    private void Follow(Cause cause, List<SeriesPiece> current, List<SeriesPiece> outdated)
    {
        for (var index = current.Count - 1; index >= 0; index--)
        {
            var piece = current[index];
            if (!cause.Touches(piece))
            {
                continue;
            }

            current.RemoveAt(index);
            var introduced =
                cause.Change.Sequence <= piece.Cell.Introduced.Sequence ? piece.Cell.Introduced : cause.Change;
            if (piece.Introduced.Sequence < introduced.Sequence)
            {
                outdated.Add(piece with { Outdated = introduced });
            }

            var (whole, at) = (piece.Interval, cause.Cuts ? cause.During : piece.Interval);
            foreach (var part in (ReadOnlySpan<Interval>)[whole.Until(at.Start), whole.Clip(at), whole.From(at.End)])
            {
                if (!part.IsEmpty && _window.Overlaps(part))
                {
                    current.Add(new(piece.Cell, part, introduced));
                }
            }
        }
    }

    /// <summary>A change that can alter what the series says during an interval.</summary>
    /// <param name="Cuts">Whether the edges of that interval become edges of pieces.</param>
    private sealed record Cause(Stamp Change, Interval During, bool Cuts)
    {
        public bool BearsOn(Cell cell) =>
            !(Change.Sequence >= cell.Outdated?.Sequence)
            && (Cuts || Change.Sequence > cell.Introduced.Sequence)
            && During.Overlaps(cell.Interval);

        public bool Touches(SeriesPiece piece) => piece.Interval.From(Change.Time.WholeSeconds()).Overlaps(During);
    }
}
