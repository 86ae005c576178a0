namespace Sep2.Fleet;

/// <summary>The stored results of controls. A page holds some hundred devices, and each write keeps the summary in step.</summary>
public sealed class ResultPages(IFleetStore store, FleetWriter writer)
{
    /// <summary>The summary of a control that runs is written again well within this time, or else nobody is keeping it.</summary>
    internal static readonly TimeSpan AbandonedAfter = TimeSpan.FromMinutes(15);

    private const int NewPage = 400;
    private const int FullPage = 2 * NewPage;
    private const int PagesPerChange = 6;

    /// <returns>Null unless there are stored results that can be shown.</returns>
    internal async Task<ResultSummary?> FindSummaryAsync(Control control, DateTimeOffset now)
    {
        // The result for a single device is stored only long after the control's end.
        if (control.Device is not null && Expectation.RunOf(control).End > now - TimeSpan.FromHours(23))
        {
            return null;
        }

        var summary = await ReadSummaryAsync(control);
        return summary is not null && (summary.IsFinal || now - summary.AsOf < AbandonedAfter) ? summary : null;
    }

    internal async Task<ResultSummary?> ReadSummaryAsync(Control control) =>
        await store.FindArchivedAsync(ResultSummary.PathOf(control.Key, control.LatestEnd())) as ResultSummary;

    /// <summary>The results on the pages that hold the positions from one to another.</summary>
    /// <param name="last">Null reads to the end.</param>
    internal async IAsyncEnumerable<DeviceResult> ReadAsync(Control control, string first, string? last)
    {
        await foreach (var page in PagesAsync(control, first, last))
        {
            foreach (var result in FindingFormat.UnpackResults(page.Results))
            {
                yield return result;
            }
        }
    }

    /// <summary>Stores all results of a control, and counts them anew. The summary comes last.</summary>
    internal async Task WriteAllAsync(
        Control control,
        IEnumerable<DeviceResult> results,
        DateTimeOffset asOf,
        CancellationToken cancel
    )
    {
        // The pages that exist keep their bounds, so that a reader meanwhile finds each device once.
        var tally = new ComplianceTally();
        await MergeAsync(control, results, (_, _) => { }, () => null, cancel);
        await foreach (var result in ReadAsync(control, "", null).WithCancellation(cancel))
        {
            tally.Add(control, result);
        }

        await CommitAsync([SummaryOf(control, tally, asOf, asOf >= Expectation.RunOf(control).End)]);
    }

    /// <summary>Stores the results of some devices. <see cref="WriteAllAsync"/> has stored the control before.</summary>
    internal async Task WriteSomeAsync(
        Control control,
        IEnumerable<DeviceResult> results,
        DateTimeOffset asOf,
        CancellationToken cancel
    )
    {
        if (await ReadSummaryAsync(control) is not { } before)
        {
            return;
        }

        var tally = ComplianceTally.Unpack(before.Tally);
        void Recount(DeviceResult? old, DeviceResult result)
        {
            if (old is not null)
            {
                tally.Remove(control, old);
            }

            tally.Add(control, result);
        }

        await MergeAsync(control, results, Recount, () => SummaryOf(control, tally, asOf, before.IsFinal), cancel);
    }

    private static ResultSummary SummaryOf(Control control, ComplianceTally tally, DateTimeOffset asOf, bool isFinal) =>
        new(new(control.Key, control.Id), control.LatestEnd(), asOf, isFinal, tally.Pack());

    private static ArchiveQuery QueryOf(Control control) => new(ResultPage.FolderOf(control.Key, control.LatestEnd()));

    // No position goes on with an exclamation mark, so this is the least text after the page's name.
    private static string JustAfter(string position) => ResultPage.NameOf(position) + "!";

    /// <summary>Packs results that are in order into one page, or into several if they are too many.</summary>
    private static IEnumerable<ResultPage> PagesOf(ResultPage page, SortedList<string, DeviceResult> results) =>
        results
            .Chunk(results.Count > FullPage ? NewPage : FullPage)
            .Select(
                (some, index) =>
                    page with
                    {
                        From = index == 0 ? page.From : some[0].Key,
                        Results = FindingFormat.Pack(some.Select(pair => pair.Value)),
                    }
            );

    /// <param name="summary">What to write with each batch of pages.</param>
    private async Task MergeAsync(
        Control control,
        IEnumerable<DeviceResult> results,
        Action<DeviceResult?, DeviceResult> onReplaced,
        Func<ResultSummary?> summary,
        CancellationToken cancel
    )
    {
        var waiting = new Queue<(string Position, DeviceResult Result)>(
            results.Select(result => (result.Position, result)).OrderBy(pair => pair.Position, StringComparer.Ordinal)
        );
        var changed = new List<ArchivedRecord>();
        while (waiting.TryPeek(out var next))
        {
            cancel.ThrowIfCancellationRequested();
            var page = await PageAtAsync(control, next.Position) ?? new(control.Key, control.LatestEnd(), "", []);
            var end = await store.ReadArchiveAsync(
                QueryOf(control) with
                {
                    After = ResultPage.NameOf(page.From),
                    Limit = 1,
                }
            )
                is [ResultPage following]
                ? following.From
                : null;
            var held = new SortedList<string, DeviceResult>(StringComparer.Ordinal);
            FindingFormat.UnpackResults(page.Results).ForEach(result => held.Add(result.Position, result));

            // The first results of a large control all fall on one page, and are split off a few pages at a time.
            while (
                waiting.TryPeek(out next)
                && (end is null || string.CompareOrdinal(next.Position, end) < 0)
                && held.Count < PagesPerChange * NewPage
            )
            {
                onReplaced(held.GetValueOrDefault(next.Position), next.Result);
                held[next.Position] = waiting.Dequeue().Result;
            }

            changed.AddRange(PagesOf(page, held).Where(packed => !packed.Results.AsSpan().SequenceEqual(page.Results)));

            // The next page is looked up in the store, which must have the new bounds by then.
            if (changed.Count >= PagesPerChange || held.Count > FullPage)
            {
                await CommitAsync([.. changed, summary()]);
                changed.Clear();
            }
        }

        await CommitAsync([.. changed, summary()]);
    }

    private async IAsyncEnumerable<ResultPage> PagesAsync(Control control, string first, string? last)
    {
        if (await PageAtAsync(control, first) is not { } page)
        {
            yield break;
        }

        yield return page;
        var query = QueryOf(control) with { Before = last is null ? null : JustAfter(last), Limit = PagesPerChange };
        while (await store.ReadArchiveAsync(query with { After = ResultPage.NameOf(page.From) }) is [_, ..] some)
        {
            foreach (var record in some)
            {
                yield return page = (ResultPage)record;
            }
        }
    }

    private async Task<ResultPage?> PageAtAsync(Control control, string position) =>
        await store.ReadArchiveAsync(
            QueryOf(control) with
            {
                Before = JustAfter(position),
                Descending = true,
                Limit = 1,
            }
        )
            is [ResultPage page]
            ? page
            : null;

    private Task CommitAsync(IEnumerable<ArchivedRecord?> records) =>
        writer.CommitAsync(AuditTrail.Server, change =>
            records.OfType<ArchivedRecord>().ToList().ForEach(change.Archive)
        );
}
