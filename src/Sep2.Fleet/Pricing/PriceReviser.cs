namespace Sep2.Fleet;

/// <summary>
/// Works out a component's next state. Intervals that stay the same are kept, and the others are cancelled.
/// </summary>
/// <remarks>
/// Only the latest cancelled interval of any moment stays listed, or a day that is revised every five minutes would list
/// tens of thousands. A client that missed a cancellation still drops its interval, because a newer one covers it. Where
/// no newer price does, an interval without a price is published for that purpose.
/// </remarks>
internal sealed class PriceReviser
{
    private const int AppliedPerRow = 100;

    private readonly PriceComponent _before;
    private readonly PriceIssue _issue;
    private readonly long _now;
    private readonly long _servedUntil;
    private readonly List<PriceInterval> _applied;
    private readonly IntervalSet _unlisted;
    private List<PriceInterval> _standing;
    private List<PriceInterval> _cancelled;
    private RunningPattern? _pattern;
    private long _appliedUntil;
    private bool _isRemoved;

    public PriceReviser(PriceComponent before, PriceIssue issue)
    {
        _before = before;
        _issue = issue;
        _now = Math.Max(issue.Time, before.AppliedUntil);
        var now = DateTimeOffset.FromUnixTimeSeconds(_now);

        // The further step is for a poll that is answered while this change is on its way to the disk.
        _servedUntil = Tariff.ServedUntil(now + Tariff.HorizonStep);
        _applied = PriceFormat.Unpack(before.Applied);
        _unlisted = new(before.Unlisted.Select(span => span.From(now)));
        _standing = PriceFormat.Unpack(before.Standing);
        _cancelled = before.CancelledIntervals().FindAll(interval => interval.End > _now);
        _pattern = before.Pattern;
        _appliedUntil = before.AppliedUntil;
        _isRemoved = before.IsRemoved;
        UnrollPattern(_servedUntil);
        MoveEndedToApplied();
    }

    /// <returns>Whether anything changes.</returns>
    public bool Apply(PriceEdit edit)
    {
        var isChanged = edit switch
        {
            SeriesEdit series => Replace(series.Start, series.End, series.Intervals()),
            PatternEdit pattern => Follow(pattern),
            FutureEdit future => ReplaceFuture(future.Intervals),
            _ => Withdraw((PriceWithdrawal)edit),
        };
        if (_standing.Count > PriceRules.MaxIntervals)
        {
            throw PriceRules.TooManyIntervals(edit.Field);
        }

        _isRemoved = edit is PriceWithdrawal withdrawal && (_isRemoved || withdrawal is { From: null, To: null });
        return isChanged || _isRemoved != _before.IsRemoved;
    }

    /// <summary>The component as it now is. What has applied goes into the archive, a row at a time.</summary>
    /// <param name="archivesAll">Also archives what would not fill a row.</param>
    public PriceComponent Finish(Change change, Key tariff, int position, bool archivesAll = false)
    {
        if (archivesAll || _applied.Count >= AppliedPerRow)
        {
            foreach (var row in _applied.Chunk(10 * AppliedPerRow))
            {
                change.Archive(new PriceHistory(tariff, position, row[^1].AppliesUntil, PriceFormat.Pack(row)));
            }

            _applied.Clear();
        }

        return _before with
        {
            Standing = PriceFormat.Pack(_standing),
            Cancelled = PriceFormat.Pack(_cancelled),
            Applied = PriceFormat.Pack(_applied),
            AppliedUntil = _appliedUntil,
            Unlisted = [.. _unlisted.Parts],
            Pattern = _pattern,
            IsRemoved = _isRemoved,
        };
    }

    /// <summary>Intervals that are back to back are joined first, since a day has hundreds of them.</summary>
    private static IntervalSet TimeOf(IEnumerable<PriceInterval> intervals)
    {
        var time = new IntervalSet();
        long start = 0;
        long end = 0;
        void AddRun() =>
            time.Add(new(DateTimeOffset.FromUnixTimeSeconds(start), DateTimeOffset.FromUnixTimeSeconds(end)));

        foreach (var interval in intervals)
        {
            if (interval.Start != end)
            {
                AddRun();
                start = interval.Start;
            }

            end = interval.End;
        }

        AddRun();
        return time;
    }

    private bool Follow(PatternEdit edit)
    {
        var start = edit.Start ?? 0;
        var until = new[] { _servedUntil, start + 1, _pattern?.From ?? 0, _standing.LastOrDefault()?.End ?? 0 }.Max();
        UnrollPattern(until);
        var former = _pattern?.TimeOfUse;
        _pattern = null;
        var wanted = edit
            .Pattern.Within(Math.Max(start, _now), until)
            .Select(interval => interval with { Start = Math.Max(interval.Start, start) })
            .ToList();
        var isChanged = Replace(start, long.MaxValue, wanted);
        _pattern = new(edit.Pattern, Math.Max(until, wanted.LastOrDefault()?.End ?? 0), _issue);
        return isChanged || former?.SaysTheSameAs(edit.Pattern) != true;
    }

    private bool ReplaceFuture(List<PriceInterval> wanted)
    {
        var hadPattern = _pattern is not null;
        _pattern = null;
        return Replace(0, long.MaxValue, wanted) || hadPattern;
    }

    private bool Withdraw(PriceWithdrawal edit)
    {
        var from = edit.From ?? _now;
        if (edit.To is { } to)
        {
            return Replace(from, to, []);
        }

        UnrollPattern(from);
        var hadPattern = _pattern is not null;
        _pattern = null;
        return Replace(from, long.MaxValue, []) || hadPattern;
    }

    /// <param name="wanted">In order, and within the window.</param>
    private bool Replace(long from, long until, List<PriceInterval> wanted)
    {
        if (until <= Math.Max(from, _now))
        {
            return false;
        }

        UnrollPattern(until);
        var missing = wanted.Where(interval => interval.End > _now).ToDictionary(interval => interval.Start);
        var priced = TimeOf(wanted.Where(interval => interval.End > _now));
        List<PriceInterval> kept = [];
        List<PriceInterval> replaced = [];
        foreach (var interval in _standing)
        {
            var isWanted = missing.GetValueOrDefault(interval.Start)?.SaysTheSameAs(interval) == true;
            var isInTheWay = interval.Price is null ? priced.Overlaps(interval.Span) : interval.Overlaps(from, until);
            if (isWanted)
            {
                missing.Remove(interval.Start);
            }

            (isWanted || !isInTheWay ? kept : replaced).Add(interval);
        }

        if (missing.Count + replaced.Count == 0)
        {
            return false;
        }

        Cancel(replaced);
        var remainders = replaced
            .Where(interval => interval.Price is not null)
            .SelectMany(interval => PartsOutside(interval, from, until));
        kept.AddRange(missing.Values.Concat(remainders).Select(Issued));
        _standing = [.. kept.Concat(CoversFor(kept)).OrderBy(interval => interval.Start)];
        return true;
    }

    private IEnumerable<PriceInterval> PartsOutside(PriceInterval interval, long from, long until)
    {
        if (interval.Start < from && from > _now)
        {
            yield return interval with
            {
                End = from,
            };
        }

        if (interval.End > until)
        {
            yield return interval with
            {
                Start = until,
            };
        }
    }

    private PriceInterval Issued(PriceInterval interval) =>
        interval with
        {
            Issue = _issue,
            AppliesFrom = Math.Max(interval.Start, _appliedUntil),
        };

    private void Cancel(List<PriceInterval> replaced)
    {
        var served = replaced
            .Where(interval => interval.Start < _servedUntil)
            .Select(interval => interval with { CancelledAt = _now })
            .ToList();
        served.FindAll(interval => interval.AppliesFrom < _now).ForEach(NoteApplied);
        var cancelledNow = TimeOf(served);
        var older = _cancelled.ToLookup(interval => cancelledNow.Overlaps(interval.Span));
        foreach (var displaced in TimeOf(older[true]).Parts)
        {
            _unlisted.Add(displaced.From(DateTimeOffset.FromUnixTimeSeconds(_now)));
        }

        _cancelled = [.. older[false].Concat(served).OrderBy(interval => interval.Start)];
    }

    /// <summary>Intervals without a price, for the times in which nothing else covers an unlisted interval.</summary>
    private List<PriceInterval> CoversFor(List<PriceInterval> standing)
    {
        var covered = TimeOf(standing);
        return
        [
            .. _unlisted
                .Parts.SelectMany(covered.Gaps)
                .Select(gap => Issued(new(gap.Start.ToUnixTimeSeconds(), gap.End.ToUnixTimeSeconds(), null))),
        ];
    }

    /// <summary>Stores the pattern's intervals up to a time, so that they can be revised like any others. They keep their keys.</summary>
    private void UnrollPattern(long until)
    {
        if (_pattern is null || until <= _pattern.From)
        {
            return;
        }

        _standing.AddRange(_pattern.Within(_pattern.From, until));
        _pattern = _pattern with { From = Math.Max(until, _standing.LastOrDefault()?.End ?? 0) };
    }

    private void MoveEndedToApplied()
    {
        _standing.FindAll(interval => interval.End <= _now).ForEach(NoteApplied);
        _standing.RemoveAll(interval => interval.End <= _now);
    }

    private void NoteApplied(PriceInterval interval)
    {
        _appliedUntil = interval.AppliesUntil;
        if (interval.Price is not null)
        {
            _applied.Add(interval);
        }
    }
}
