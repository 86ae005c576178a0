namespace Sep2.Fleet;

/// <summary>Keeps the stored results of large controls up with the readings, the reports and the clock.</summary>
public sealed class ResultKeeper(
    KeptControls kept,
    ControlIndex controlIndex,
    History history,
    Judges judges,
    ControlResults results,
    ResultPages pages,
    IFleetStore store
)
{
    // A station may replace a large group's limit every few seconds, and each control's judges take memory.
    private const int MostLingering = 2;

    // The last readings of a control come a post or two after its end.
    private static readonly TimeSpan Lingering = TimeSpan.FromMinutes(20);

    private static readonly TimeSpan JustBegun = TimeSpan.FromSeconds(30);

    private readonly Dictionary<Key, OpenControl> _open = [];
    private readonly Dictionary<Key, Control> _closed = [];
    private DateTimeOffset _endingAfter;
    private DateTimeOffset _searchedAll;

    /// <summary>Whether any stored results can still change.</summary>
    internal bool IsKeeping => _open.Count + _closed.Count > 0;

    internal void Forget()
    {
        _open.Clear();
        _closed.Clear();
        (_endingAfter, _searchedAll) = (default, default);
    }

    /// <summary>Finds the controls whose stored results are not sealed yet, and judges anew those that were not finished.</summary>
    /// <param name="hasMissedArrivals">Judges the finished ones anew too, as far as they are in memory.</param>
    internal async Task ResumeAsync(bool hasMissedArrivals, DateTimeOffset now, CancellationToken cancel)
    {
        var sealedUntil = await SealedUntilAsync();
        var query = new ArchiveQuery(ResultSummary.Folder) { After = $"{sealedUntil.UtcTicks:x16}" };
        await foreach (var summary in store.ReadAllAsync<ResultSummary>(query, firstPage: 10).WithCancellation(cancel))
        {
            var (key, id) = summary.Control;
            var held = controlIndex.Find(key);
            if ((held ?? (await history.FindAllAsync(id)).Find(past => past.Key == key)) is not { } control)
            {
                continue;
            }

            if (summary.IsFinal && !(hasMissedArrivals && held is not null))
            {
                _closed[key] = control;
            }
            else
            {
                await OpenAsync(control, now, cancel);
            }
        }
    }

    /// <summary>The large controls that have begun and are not kept yet.</summary>
    internal List<Control> FindNew(DateTimeOffset now)
    {
        // A group that grows past the limit is looked for less often than a control that begins.
        var searchesAll = (now - _searchedAll).Duration() >= JustBegun;
        bool IsNew(Control control) =>
            Expectation.RunOf(control) is { IsEmpty: false } run
            && run.Start <= now
            && (searchesAll ? run.End > _endingAfter : run.Start > now - JustBegun)
            && !_open.ContainsKey(control.Key)
            && !_closed.ContainsKey(control.Key)
            && kept.IsLarge(control);

        // Those that ended while no node was judging come one at a time, so that they hold up nothing of the present.
        var hasEnded = kept.Shared.Where(IsNew).ToLookup(control => Expectation.RunOf(control).End <= now);
        if (searchesAll && !hasEnded[true].Skip(1).Any())
        {
            (_endingAfter, _searchedAll) = (now - Lingering, now);
        }

        return [.. hasEnded[false], .. hasEnded[true].Take(1)];
    }

    internal async Task OpenAsync(Control control, DateTimeOffset now, CancellationToken cancel)
    {
        var open = new OpenControl(control, judges, results, pages);
        await open.OpenAsync(now, cancel);
        _open[control.Key] = open;
        CloseEnded(now);
    }

    internal async Task FollowAsync(Arrivals arrivals, DateTimeOffset now, CancellationToken cancel)
    {
        foreach (var control in _closed.Values.ToList())
        {
            await TakeLateAsync(control, arrivals, now, cancel);
        }

        foreach (var open in _open.Values.ToList())
        {
            await open.FollowAsync(controlIndex.Find(open.Control.Key) ?? open.Control, arrivals, now, cancel);
        }

        CloseEnded(now);
    }

    private void CloseEnded(DateTimeOffset now)
    {
        var newestFirst = _open.Values.Where(open => open.IsFinal).OrderByDescending(open => open.Run.End).ToList();
        foreach (
            var open in newestFirst.Where((open, place) => place >= MostLingering || now > open.Run.End + Lingering)
        )
        {
            _open.Remove(open.Control.Key);
            _closed[open.Control.Key] = open.Control;
        }
    }

    private async Task TakeLateAsync(Control control, Arrivals arrivals, DateTimeOffset now, CancellationToken cancel)
    {
        var window = Expectation.ReadingWindowOf(control);
        var reporters = arrivals.Reports.GetValueOrDefault(control.Key)?.Select(report => report.Device);
        if (reporters is null && !window.Overlaps(arrivals.Span))
        {
            return;
        }

        if (Expectation.RunOf(control).End < await SealedUntilAsync())
        {
            _closed.Remove(control.Key);
            return;
        }

        var late = arrivals.Readings.Where(own => own.Value.Exists(found => window.Contains(found.Reading.Time)));
        var judged = await results.OfSomeAsync(control, late.Select(own => own.Key).Union(reporters ?? []), cancel);
        if (judged.Count > 0)
        {
            await pages.WriteSomeAsync(control, judged.Select(one => one.ResultAt(now)), now, cancel);
        }
    }

    private async Task<DateTimeOffset> SealedUntilAsync() =>
        (await store.FindArchivedAsync(SealMark.Place) as SealMark)?.Time ?? default;
}
