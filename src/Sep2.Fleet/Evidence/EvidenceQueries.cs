namespace Sep2.Fleet;

/// <summary>The evidence: a row for each order and each device that it reached. Later changes to the fleet alter no row.</summary>
public sealed class EvidenceQueries(
    PastFleets past,
    History history,
    SeriesQueries series,
    DeliveryQueries deliveries,
    ReadingQueries readings,
    IFleetStore store
)
{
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

    internal async IAsyncEnumerable<PastMeasurement> MeasureAllAsync(Control control)
    {
        await foreach (var (device, _) in DevicesOfAsync(past.During(control), control, only: null))
        {
            if (await MeasureAsync(device.Key, control) is { } measured)
            {
                yield return new(control.Key, device.Key, measured);
            }
        }
    }

    internal async Task<Measured?> MeasureAsync(Key device, Control control)
    {
        // These two limits apply at the connection to the grid.
        MeasuringPoint?[] points =
            control.Modes.Contains(Mode.ImpLimW) || control.Modes.Contains(Mode.ExpLimW)
                ? [MeasuringPoint.Site, null]
                : [null];
        foreach (var point in control.Effective().IsEmpty ? [] : points)
        {
            Measured? sum = null;
            await foreach (var found in readings.ReadAllAsync(device, new(Quantity.W, point), control.Effective()))
            {
                if (found.Reading.UsableValue is { } watts)
                {
                    sum = sum is null
                        ? new(found.Series.Point, 1, watts, watts, watts)
                        : new(
                            sum.Point,
                            sum.Readings + 1,
                            Math.Min(sum.MinW, watts),
                            sum.MeanW + ((watts - sum.MeanW) / (sum.Readings + 1)),
                            Math.Max(sum.MaxW, watts)
                        );
                }
            }

            if (sum is not null)
            {
                return sum;
            }
        }

        return null;
    }

    /// <param name="only">Null for all.</param>
    /// <returns>Each with its past, unless it was deleted while the store had format 1.</returns>
    private static async IAsyncEnumerable<(Reference<Device> Name, PastDevice? Past)> DevicesOfAsync(
        PastFleet fleet,
        Control control,
        IReadOnlyList<Key>? only
    )
    {
        if (control.Device is { } named)
        {
            yield return (named, await fleet.FindAsync(named.Key, control.Lifetime()));
            yield break;
        }

        await foreach (
            var device in only is null ? fleet.ReachedByAsync(control) : fleet.ReachedAmongAsync(control, only)
        )
        {
            yield return (new(device.Key, device.Id), device);
        }
    }

    private async IAsyncEnumerable<Evidence> OfControlsAsync(EvidenceSelection selection, Cancellers cancellers)
    {
        var controls = await selection.ControlsAsync();
        var fleet = past.During(Interval.Around(controls.Select(found => found.Control.Lifetime())));
        foreach (var (control, origin) in controls)
        {
            var isForMany = control.Device is null && selection.Devices is null;
            Dictionary<Key, DeliveryRecord>? records = null;
            await foreach (var (name, device) in DevicesOfAsync(fleet, control, selection.Devices))
            {
                if (!selection.IsInGroup(control, device))
                {
                    continue;
                }

                records ??= isForMany ? await store.RecordsOfAsync(control) : null;
                var noted = await store.FindArchivedAsync($"{PastMeasurement.FolderOf(control.Key)}{name.Key}");
                var row = new Evidence(control, name, origin)
                {
                    CancelledBy = await cancellers.OfAsync(control),
                    Delivery = records?.GetValueOrDefault(name.Key) ?? await store.RecordOfAsync(control, name.Key),
                    Measured = (noted as PastMeasurement)?.Measured ?? await MeasureAsync(name.Key, control),
                };
                yield return await WithPastAsync(row, fleet, device);
            }
        }
    }

    private async IAsyncEnumerable<Evidence> OfSeriesAsync(EvidenceSelection selection, Cancellers cancellers)
    {
        var fleet = past.During(selection.WindowOfSeries());
        await foreach (var (key, name, segments) in selection.SeriesAsync())
        {
            var device = await fleet.FindAsync(
                name.Key,
                Interval.Around(segments.Select(segment => segment.Lifetime()))
            );
            segments.RemoveAll(segment => !selection.IsInGroup(segment, device));
            var noted = await SeriesMeasurements.OfAsync(store, key, segments);
            foreach (var segment in segments)
            {
                var row = new Evidence(segment, name, await history.OriginOfAsync(segment))
                {
                    CancelledBy = await cancellers.OfAsync(segment),
                    Delivery = await store.RecordOfAsync(segment, name.Key),
                    Measured = noted.GetValueOrDefault(segment.Key) ?? await MeasureAsync(name.Key, segment),
                };
                yield return await WithPastAsync(row, fleet, device);
            }
        }
    }

    private async ValueTask<Evidence> WithPastAsync(Evidence row, PastFleet fleet, PastDevice? device) =>
        device is null
            ? row with
            {
                State = row.Delivery.Deciding?.State ?? DeliveryState.Pending,
            }
            : row with
            {
                Facts = device.AtStartOf(row.Control).Facts,
                State = (await deliveries.OfAsync(fleet, row.Control, device, row.Delivery)).State,
            };
}
