namespace Sep2.Fleet;

/// <summary>Stores the findings for good while the raw readings are still there, and deletes them with the evidence.</summary>
public sealed class FindingRetention(
    RetentionPolicy policy,
    ControlIndex controlIndex,
    SeriesQueries series,
    ControlResults results,
    Judges judges,
    ResultPages pages,
    IFleetStore store,
    FleetWriter writer,
    TimeProvider clock
) : IRetentionRule
{
    private const int PerCommit = 100;

    // Findings are sealed this long before their readings roll up, so an order of up to this length still has them all.
    private static readonly TimeSpan Lead = TimeSpan.FromDays(30);

    /// <summary>Nothing leaves memory here, so it gives 0.</summary>
    public async Task<long> RetireAsync(DateTimeOffset before, CancellationToken cancel)
    {
        var rolledUpBefore = before + policy.InMemory - policy.Raw;
        var mark = await store.FindArchivedAsync(SealMark.Place) as SealMark;
        var due = new Interval(
            mark?.Time ?? DateTimeOffset.UnixEpoch,
            Times.Min(before, rolledUpBefore + Lead).Floor(SegmentFindings.Day)
        );

        bool IsDue(Control control) =>
            Expectation.RunOf(control).End < due.End
            || (
                control.LatestEnd() < before && control.LatestEnd() - control.Interval.Start > due.End - rolledUpBefore
            );

        foreach (var control in controlIndex.After(null).Where(IsDue))
        {
            await SealAsync(control, cancel);
        }

        if (!due.IsEmpty)
        {
            await SealPastControlsAsync(due, cancel);
            await SealSegmentsAsync(due, cancel);
            await writer.CommitAsync(AuditTrail.Server, change => change.Archive(new SealMark(due.End)));
        }

        return 0;
    }

    /// <summary>Findings belong to their orders, which are counted elsewhere, so it gives 0.</summary>
    public async Task<long> ForgetAsync(DateTimeOffset before, CancellationToken cancel)
    {
        foreach (var folder in new[] { ResultSummary.Folder, ResultPage.Folder, SegmentFindings.Folder })
        {
            var query = new ArchiveQuery(folder) { Before = $"{before.UtcTicks:x16}", Limit = PerCommit };
            while (await store.ReadArchiveAsync(query) is [_, ..] doomed)
            {
                cancel.ThrowIfCancellationRequested();
                await writer.CommitAsync(AuditTrail.Server, change => doomed.ToList().ForEach(change.Discard));
            }
        }

        return 0;
    }

    private async Task SealPastControlsAsync(Interval due, CancellationToken cancel)
    {
        var query = new ArchiveQuery(PastControl.Folder)
        {
            After = $"{due.Start.UtcTicks:x16}",
            Before = $"{due.End.UtcTicks:x16}",
        };
        await foreach (var past in store.ReadAllAsync<PastControl>(query).WithCancellation(cancel))
        {
            await SealAsync(past.Control, cancel);
        }
    }

    private async Task SealAsync(Control control, CancellationToken cancel)
    {
        if (await pages.ReadSummaryAsync(control) is not { IsFinal: true })
        {
            await pages.WriteAllAsync(control, await results.ListAsync(control, cancel), clock.GetUtcNow(), cancel);
        }
    }

    private async Task SealSegmentsAsync(Interval due, CancellationToken cancel)
    {
        var output = new RecordBatches(writer);
        var fleet = judges.FleetAround(due);
        await foreach (var (key, owner, _) in series.AllAsync().WithCancellation(cancel))
        {
            // A segment that ends at the first moment of the time lies just before it.
            var segments = await series.WithinAsync(key, due with { Start = due.Start.AddSeconds(-1) });
            if (segments.Count == 0 || await fleet.FindAsync(owner.Key) is not { } device)
            {
                continue;
            }

            foreach (
                var ofDay in segments.GroupBy(SegmentFindings.PlaceOf).Where(ofDay => due.Contains(ofDay.Key.Date))
            )
            {
                var packed = FindingFormat.Pack(await judges.OfOneDeviceAsync(fleet, device, [.. ofDay], cancel));
                await output.AddAsync(new SegmentFindings(key, ofDay.Key.Date, packed), packed.Length);
            }
        }

        await output.FlushAsync();
    }
}
