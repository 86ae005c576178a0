using System.Collections.Concurrent;

namespace Sep2.Storage;

/// <summary>
/// Commits a large change without holding up orders. Short steps check it and store its pages aside, one small commit
/// switches it on, and further short steps merge the pages into the tables. Until a page is merged, whatever relies on its
/// rows has it merged first. A change that was never switched on leaves only pages that nobody reads.
/// </summary>
internal sealed class LargeChanges(IEngine engine, Turns turns)
{
    private const int GuardsPerStep = 2 * RowCount.PerTurn;

    // A small change always beats one that is being prepared. One that has lost this often is written in one turn, or it might never win.
    private const int MaxRefusals = 3;

    private readonly ConcurrentDictionary<ContestWatch, bool> _watches = new();

    // This node need not read back the pages that it has prepared.
    private readonly ConcurrentDictionary<PageId, ChangePart> _ownPages = new();

    /// <summary>The activity log can refer to a prepared change's audit entries, but would have to copy anything else.</summary>
    public static bool IsPreparedAside(Change change) =>
        RowCount.Of(change) > 2 * RowCount.PerTurn
        && change.Refusals < MaxRefusals
        && change.Readings.Count + change.Seen.Count == 0
        && change.Writes.All(write => write.Record.AsActivity() is null)
        && change.Archived.All(record =>
            record is AuditEntry || (record.AsActivity() ?? CurrentDocuments.Of(record)) is null
        );

    /// <summary>Takes each commit of any node, before the next one can be made here.</summary>
    public void Follow(Commit commit)
    {
        foreach (var (watch, _) in _watches)
        {
            watch.Follow(commit);
        }
    }

    /// <inheritdoc cref="IFleetStore.TryCommitAsync"/>
    public async Task<bool> TryCommitAsync(Change change)
    {
        if (await TrySwitchOnAsync(change) is not { } pages)
        {
            return false;
        }

        _ = MergeInBackgroundAsync(pages);
        return true;
    }

    /// <returns>Its pages, none of which is merged yet, or null if a guard or a claim has failed.</returns>
    public async Task<List<PreparedPage>?> TrySwitchOnAsync(Change change)
    {
        // The checks cover the commits that came before them, and the watch covers those that come later.
        var prepared = new PreparedChange(Key.New(), change, new(change), []);
        _watches[prepared.Watch] = true;
        try
        {
            if (await CheckAsync(prepared))
            {
                await StorePagesAsync(prepared);
                if ((await StepAsync(transaction => transaction.SwitchOn(prepared))).IsAdmitted)
                {
                    return prepared.Pages;
                }
            }
        }
        finally
        {
            _watches.TryRemove(prepared.Watch, out _);
        }

        await DeletePagesAsync(prepared);
        return null;
    }

    /// <summary>Makes the attempt again after merging each page that blocks it.</summary>
    /// <returns>Whether it was admitted.</returns>
    public async Task<bool> UnblockedAsync(Func<Task<Outcome>> attempt, bool isOrder = false)
    {
        while (true)
        {
            var outcome = await attempt();
            if (outcome.BlockedBy is not { } page)
            {
                return outcome.IsAdmitted;
            }

            await MergeAsync(page, isOrder);
        }
    }

    /// <param name="isOrder">An order waits for the page, so the merge goes first as the order would.</param>
    public Task MergeAsync(PageId page, bool isOrder = false) =>
        UnblockedAsync(
            () => StepAsync(transaction => transaction.Merge(page, _ownPages.GetValueOrDefault(page)), isOrder),
            isOrder
        );

    /// <summary>Merges the pages of all nodes, also those that a server left when it stopped.</summary>
    public async Task MergeAllAsync()
    {
        while (await StepAsync(transaction => transaction.Pages.Unmerged.Oldest) is { } page)
        {
            await MergeAsync(page);
        }
    }

    /// <summary>Starts to merge what an earlier run has left.</summary>
    public void Resume() => _ = MergeInBackgroundAsync([]);

    /// <summary>Runs one short transaction, in its turn.</summary>
    public Task<T> StepAsync<T>(Func<Transaction, T> step, bool isOrder = false) =>
        turns.QueueAsync(() => engine.Transact(step), isOrder);

    private async Task<bool> CheckAsync(PreparedChange prepared)
    {
        var change = prepared.Change;
        var slices = change
            .Guards.Distinct()
            .Chunk(GuardsPerStep)
            .Select(guards => new ChangePart(guards, [], [], []))
            .Concat(
                change
                    .Writes.Where(write => write.Record.Claims().Any())
                    .Chunk(RowCount.PerTurn)
                    .Select(writes => new ChangePart([], writes, [], []))
            );
        foreach (var slice in slices)
        {
            if (
                prepared.Watch.IsContested
                || !await UnblockedAsync(() => StepAsync(transaction => transaction.Check(slice)))
            )
            {
                return false;
            }
        }

        return true;
    }

    private async Task StorePagesAsync(PreparedChange prepared)
    {
        foreach (
            var (page, content) in PreparedPage
                .Cut(prepared.Key, prepared.Change)
                .TakeWhile(_ => !prepared.Watch.IsContested)
        )
        {
            await StepAsync(transaction =>
            {
                transaction.Pages.Add(page, content);
                return true;
            });
            prepared.Pages.Add(page);
        }
    }

    private async Task DeletePagesAsync(PreparedChange prepared)
    {
        foreach (var page in prepared.Pages)
        {
            await StepAsync(transaction =>
            {
                transaction.Pages.Delete(page.Id);
                return true;
            });
        }
    }

    private async Task MergeInBackgroundAsync(List<PreparedPage> pages)
    {
        pages.ForEach(page => _ownPages[page.Id] = page.Part);
        try
        {
            foreach (var page in pages)
            {
                await MergeAsync(page.Id);
            }

            await MergeAllAsync();
        }
        catch (StoreException)
        {
            // The pages are on disk and count as committed. They are merged when they are needed, or after the next start.
        }
        finally
        {
            pages.ForEach(page => _ownPages.TryRemove(page.Id, out _));
        }
    }
}

/// <param name="Pages">Those that are stored so far.</param>
internal sealed record PreparedChange(Key Key, Change Change, ContestWatch Watch, List<PreparedPage> Pages);
