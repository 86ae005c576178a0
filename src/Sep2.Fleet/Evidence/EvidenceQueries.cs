namespace Sep2.Fleet;

/// <summary>The evidence: a row for each order and each device that it reached. Later changes to the fleet alter no row.</summary>
public sealed class EvidenceQueries(
    PastFleets past,
    History history,
    SeriesQueries series,
    DeliveryQueries deliveries,
    Findings findings,
    Format1Measurements measurements,
    IFleetStore store
)
{
    private const int DevicesAtOnce = 1000;

    private static readonly TimeSpan Margin = TimeSpan.FromHours(3);

    /// <summary>
    /// The controls come first, oldest first, each with its devices in order of id. Shares and envelopes follow, device
    /// by device.
    /// </summary>
    /// <exception cref="FleetException">The filter names something that has never existed. No row has been read by then.</exception>
    public async Task<IAsyncEnumerable<Evidence>> OpenAsync(EvidenceFilter filter)
    {
        var selection = await EvidenceSelection.OfAsync(filter, past, history, series);
        var cancellers = new Cancellers(store);
        return OfControlsAsync(selection, cancellers).Concat(OfSeriesAsync(selection, cancellers));
    }

    // The judge looks a little beyond an order, and the segments at the edges of a window reach beyond that.
    private static Interval Widened(Interval window) =>
        new(
            Times.Max(window.Start, DateTimeOffset.UnixEpoch) - Margin,
            Times.Min(window.End, DateTimeOffset.MaxValue - Margin) + Margin
        );

    private async IAsyncEnumerable<Evidence> OfControlsAsync(EvidenceSelection selection, Cancellers cancellers)
    {
        var controls = await selection.ControlsAsync();
        var fleet = past.During(Widened(Interval.Around(controls.Select(found => found.Control.Lifetime()))));
        foreach (var (control, origin) in controls)
        {
            var order = new EvidenceOrder(control, origin, await cancellers.OfAsync(control));
            if (control.Device is { } named && await fleet.FindAsync(named.Key, control.Lifetime()) is null)
            {
                if (selection.IsInGroup(control, device: null))
                {
                    yield return await OfUnrecordedAsync(order, named);
                }

                continue;
            }

            await foreach (var row in OfControlAsync(fleet, order, selection))
            {
                yield return row;
            }
        }
    }

    private async IAsyncEnumerable<Evidence> OfControlAsync(
        PastFleet fleet,
        EvidenceOrder order,
        EvidenceSelection selection
    )
    {
        var control = order.Control;
        var isForMany = control.Device is null && selection.Devices is null;
        Dictionary<Key, DeliveryRecord>? records = null;
        Dictionary<Key, Measured>? noted = null;
        await foreach (var devices in selection.DevicesAsync(fleet, control).Chunk(DevicesAtOnce))
        {
            records ??= isForMany ? await store.RecordsOfAsync(control) : null;
            noted ??= await measurements.NotedAsync(control);
            var judged = await findings.OfAsync(fleet, control, devices);
            foreach (var device in devices)
            {
                var record = records?.GetValueOrDefault(device.Key) ?? await store.RecordOfAsync(control, device.Key);
                var row = await RowAsync(fleet, order, device, record, judged[device.Key]);
                yield return noted.TryGetValue(device.Key, out var measured) ? row with { Measured = measured } : row;
            }
        }
    }

    private async IAsyncEnumerable<Evidence> OfSeriesAsync(EvidenceSelection selection, Cancellers cancellers)
    {
        var fleet = past.During(Widened(selection.Window) with { End = DateTimeOffset.MaxValue });
        await foreach (var (key, segments) in selection.SeriesAsync())
        {
            // Its record expires at about the same time as its last segments.
            if (
                await fleet.FindAsync(key, Interval.Around(segments.Select(segment => segment.Lifetime())))
                is not { } device
            )
            {
                continue;
            }

            segments.RemoveAll(segment => !selection.IsInGroup(segment, device));
            var judged = await findings.OfSegmentsAsync(fleet, device, segments);
            foreach (var segment in segments)
            {
                var order = new EvidenceOrder(
                    segment,
                    await history.OriginOfAsync(segment),
                    await cancellers.OfAsync(segment)
                );
                yield return await RowAsync(
                    fleet,
                    order,
                    device,
                    await store.RecordOfAsync(segment, key),
                    judged[segment.Key]
                );
            }
        }
    }

    private async ValueTask<Evidence> RowAsync(
        PastFleet fleet,
        EvidenceOrder order,
        PastDevice device,
        DeliveryRecord record,
        Finding finding
    ) =>
        new(
            order,
            new(device.Key, device.Id),
            (await deliveries.OfAsync(fleet, order.Control, device, record)).State,
            record
        )
        {
            Facts = device.AtStartOf(order.Control).Facts,
            Finding = finding,
            Measured = finding.Measured,
        };

    // A control that names its device is evidence even if the device was deleted while the store had format 1.
    private async Task<Evidence> OfUnrecordedAsync(EvidenceOrder order, Reference<Device> device)
    {
        var record = await store.RecordOfAsync(order.Control, device.Key);
        var noted = await measurements.NotedAsync(order.Control);
        return new(order, device, record.Deciding?.State ?? DeliveryState.Pending, record)
        {
            Measured = noted.GetValueOrDefault(device.Key)
                ?? await measurements.MeasureAsync(device.Key, order.Control),
        };
    }
}
