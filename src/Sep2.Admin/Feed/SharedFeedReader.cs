namespace Sep2.Admin;

/// <summary>
/// Reads the feed for event streams and webhooks. Those that are up to date share each page, and those that lag take
/// turns, so the store has two reads at a time at most, however many follow it.
/// </summary>
internal sealed class SharedFeedReader(IActivityLog log, FeedSignal signal) : IDisposable
{
    private readonly RecentPages _withReadings = new(log, signal, withReadings: true);
    private readonly RecentPages _withoutReadings = new(log, signal, withReadings: false);

    /// <summary>Unless the page has more, wait for <see cref="FeedSignal.Next"/> before the next call.</summary>
    /// <param name="after">A cursor that the log has accepted. One from another store could pass here unnoticed.</param>
    public async Task<ActivityPage> ReadAsync(ActivityCursor after, FeedFilter filter, CancellationToken cancel)
    {
        var page = await (filter.WithReadings ? _withReadings : _withoutReadings).ReadAsync(after, cancel);
        await signal.WhenInMemoryAsync(page, cancel);
        return page with { Items = [.. page.Items.Where(item => after.IsBefore(item.Cursor) && filter.Matches(item))] };
    }

    public void Dispose()
    {
        _withReadings.Dispose();
        _withoutReadings.Dispose();
    }

    private sealed class RecentPages(IActivityLog log, FeedSignal signal, bool withReadings) : IDisposable
    {
        private const int MaxPages = 8;

        private readonly SemaphoreSlim _turn = new(1);

        // The newest page is the last.
        private volatile KeptPage[] _pages = [];
        private volatile LogEnd? _end;

        /// <returns>A page that may begin before the cursor.</returns>
        public async Task<ActivityPage> ReadAsync(ActivityCursor after, CancellationToken cancel)
        {
            if (Find(after) is { } kept)
            {
                return kept;
            }

            await _turn.WaitAsync(cancel);
            try
            {
                return Find(after) ?? await ReadStoreAsync(after);
            }
            finally
            {
                _turn.Release();
            }
        }

        public void Dispose() => _turn.Dispose();

        private ActivityPage? Find(ActivityCursor after)
        {
            if (IsAtEnd(after))
            {
                return new([], after, HasMore: false);
            }

            var kept = Array.FindLast(_pages, kept => !after.IsBefore(kept.After) && after.IsBefore(kept.Page.Next));
            return kept is null ? null : kept.Page with { HasMore = !IsAtEnd(kept.Page.Next) };
        }

        private bool IsAtEnd(ActivityCursor cursor) =>
            _end is { Outdated.IsCompleted: false } end && !cursor.IsBefore(end.Cursor);

        private async Task<ActivityPage> ReadStoreAsync(ActivityCursor after)
        {
            var outdated = signal.Next;
            var page = await log.ReadAsync(new(after, Paging.MaxLimit) { WithReadings = withReadings });
            if (after.IsBefore(page.Next))
            {
                _pages =
                [
                    .. _pages
                        .Append(new(after, page))
                        .OrderBy(kept => (kept.Page.Next.Batch, kept.Page.Next.Items))
                        .TakeLast(MaxPages),
                ];
            }

            if (!page.HasMore)
            {
                _end = new(page.Next, outdated);
            }

            return page;
        }
    }

    private sealed record KeptPage(ActivityCursor After, ActivityPage Page);

    /// <param name="Outdated">Completes once there may be items after the cursor.</param>
    private sealed record LogEnd(ActivityCursor Cursor, Task Outdated);
}
