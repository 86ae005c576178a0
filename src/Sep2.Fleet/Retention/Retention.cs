namespace Sep2.Fleet;

/// <summary>One run of all that expires. It works in short steps, each of which leaves the store whole, so it may be stopped at any time.</summary>
public sealed class Retention(
    RetentionPolicy policy,
    SeriesRetention series,
    PastRetention formerValues,
    IEnumerable<IRetentionRule> featureRules,
    Retirement retirement,
    FleetWriter writer,
    IFleetStore store,
    History history,
    TimeProvider clock
)
{
    /// <summary>A run counts ages from at most this much later than the one before, so that a clock that jumps ahead destroys little.</summary>
    public static readonly TimeSpan LongestStride = TimeSpan.FromDays(7);

    private const int Page = 1000;

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public async Task<RetentionReport> RunAsync(CancellationToken cancel)
    {
        var last = await store.FindArchivedAsync(RetentionMark.Place) as RetentionMark;
        var now = Times.Min(clock.GetUtcNow(), last?.Time + LongestStride ?? DateTimeOffset.MaxValue);
        await writer.CommitAsync(AuditTrail.Server, change => change.Archive(new RetentionMark(now)));

        await store.Activity.ExpireAsync(now - policy.Feed, cancel);

        // Series go before the schedules that they name. Controls go before the raw readings that measure them.
        IRetentionRule[] rules = [series, formerValues, .. featureRules];
        var retireBefore = now - policy.InMemory;

        var retired = 0L;
        foreach (var rule in rules)
        {
            retired += await rule.RetireAsync(retireBefore, cancel);
        }

        retired += await retirement.RunAsync(retireBefore, cancel);
        var readings = await store.ExpireAsync(
            new((now - policy.Raw).Floor(Day), policy.Interval, (now - policy.Intervals).Floor(Day)),
            cancel
        );

        var forgetBefore = now - policy.Evidence;
        var forgotten = await ForgetAsync(PastControl.Folder, forgetBefore, cancel);
        forgotten += await ForgetAsync(PastSchedule.Folder, forgetBefore, cancel);
        await ForgetAsync(DeletedDevice.Folder, forgetBefore, cancel);
        await ForgetAsync(DeletedGroup.Folder, forgetBefore, cancel);
        foreach (var rule in rules)
        {
            forgotten += await rule.ForgetAsync(forgetBefore, cancel);
        }

        return new(now, retired, readings, forgotten, await PruneAuditAsync(forgetBefore, cancel));
    }

    private async Task<long> ForgetAsync(string folder, DateTimeOffset before, CancellationToken cancel)
    {
        var count = 0L;
        while (
            await store.ReadArchiveAsync(new(folder) { Before = $"{before.UtcTicks:x16}", Limit = Page })
                is [_, ..] page
        )
        {
            var doomed = new List<ArchivedRecord>();
            foreach (
                var part in page.OfType<PastControl>()
                    .SelectMany(past =>
                        new[] { DeliveryReport.FolderOf(past.Control.Key), PastMeasurement.FolderOf(past.Control.Key) }
                    )
            )
            {
                for (var isMore = true; isMore; )
                {
                    var parts = await store.ReadArchiveAsync(new(part) { Limit = Page });
                    doomed.AddRange(parts);
                    isMore = parts.Count == Page;
                    if (doomed.Count >= Page)
                    {
                        await DiscardAsync(doomed, cancel);
                    }
                }
            }

            doomed.AddRange(page.Concat(page.Cast<PastRecord>().SelectMany(past => past.Names())));
            await DiscardAsync(doomed, cancel);
            count += page.Count;
        }

        return count;
    }

    private async Task DiscardAsync(List<ArchivedRecord> doomed, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        await writer.CommitAsync(AuditTrail.Server, change => doomed.ForEach(change.Discard));
        doomed.Clear();
    }

    // Only the chain's beginning can go, and none of it from the creation of a control that is still kept.
    private async Task<long> PruneAuditAsync(DateTimeOffset before, CancellationToken cancel)
    {
        for (var count = 0L; ; cancel.ThrowIfCancellationRequested())
        {
            var doomed = new List<AuditEntry>();
            foreach (
                var entry in (await store.ReadArchiveAsync(new(AuditEntry.Folder) { Limit = Page })).Cast<AuditEntry>()
            )
            {
                if (
                    entry.Changed.Time >= before
                    || (
                        entry.Control is { } id
                        && (await history.FindAsync(id))?.Created.Sequence <= entry.Changed.Sequence
                    )
                )
                {
                    break;
                }

                doomed.Add(entry);
            }

            if (doomed is [.., var last])
            {
                await writer.CommitAsync(AuditTrail.Server, change =>
                {
                    var anchor = new AuditAnchor(last.Position(), last.Hash);
                    doomed.ForEach(change.Discard);
                    change.Archive(anchor);
                    change.Audit(anchor.Entry());
                });
            }

            count += doomed.Count;
            if (doomed.Count < Page)
            {
                return count;
            }
        }
    }
}
