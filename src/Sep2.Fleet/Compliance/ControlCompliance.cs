namespace Sep2.Fleet;

/// <summary>The counts over all devices of a control, and their results.</summary>
/// <param name="AsOf">The time up to which readings and the clock have been taken into account.</param>
/// <param name="Start">When the control began to hold its devices to account.</param>
/// <param name="Results">In order of <see cref="DeviceResult.Position"/>. They are read as they are taken.</param>
public sealed record ControlReport(
    DateTimeOffset AsOf,
    DateTimeOffset Start,
    ComplianceTally Tally,
    IAsyncEnumerable<DeviceResult> Results
);

/// <summary>Answers who has complied with a control, an interval of an envelope, or a share.</summary>
public sealed class ControlCompliance(
    ResultPages pages,
    ControlResults results,
    Findings findings,
    Judges judges,
    DeliveryQueries deliveries,
    KeptControls kept,
    IFleetStore store,
    TimeProvider clock
) : IDisposable
{
    private readonly SemaphoreSlim _largeTurn = new(1);

    /// <param name="after">Only the results after this position are listed.</param>
    public async Task<ControlReport> OfAsync(Control control, string? after, CancellationToken cancel)
    {
        if (control.Segment is not null)
        {
            return ReportOf(control, await OfSegmentAsync(control, cancel), after);
        }

        if (await FindStoredAsync(control, after) is { } stored)
        {
            return stored;
        }

        if (!kept.IsLarge(control))
        {
            return ReportOf(control, await results.ListAsync(control, cancel), after);
        }

        // In the first seconds of a backstop, many people ask before anything is stored. They must not take every core.
        await _largeTurn.WaitAsync(cancel);
        try
        {
            return await FindStoredAsync(control, after)
                ?? ReportOf(control, await results.ListAsync(control, cancel), after);
        }
        finally
        {
            _largeTurn.Release();
        }
    }

    public void Dispose() => _largeTurn.Dispose();

    private static bool IsAfter(DeviceResult result, string? position) =>
        position is null || string.CompareOrdinal(result.Position, position) > 0;

    private async Task<ControlReport?> FindStoredAsync(Control control, string? after)
    {
        if (await pages.FindSummaryAsync(control, clock.GetUtcNow()) is not { } summary)
        {
            return null;
        }

        var listed = pages.ReadAsync(control, after ?? "", null).Where(result => IsAfter(result, after));
        return new(summary.AsOf, Expectation.RunOf(control).Start, ComplianceTally.Unpack(summary.Tally), listed);
    }

    private ControlReport ReportOf(Control control, List<DeviceResult> all, string? after)
    {
        var tally = new ComplianceTally();
        all.ForEach(result => tally.Add(control, result));
        var listed = all.Where(result => IsAfter(result, after)).ToAsyncEnumerable();
        return new(clock.GetUtcNow(), Expectation.RunOf(control).Start, tally, listed);
    }

    private async Task<List<DeviceResult>> OfSegmentAsync(Control segment, CancellationToken cancel)
    {
        var fleet = judges.FleetFor(segment);
        if (await fleet.FindAsync(segment.Device!.Key) is not { } device)
        {
            return [];
        }

        var finding = (await findings.OfSegmentsAsync(fleet, device, [segment], cancel))[segment.Key];
        var delivery = await deliveries.OfAsync(fleet, segment, device, await store.RecordOfAsync(segment, device.Key));
        return [new(segment.Device, delivery.State, finding)];
    }
}
