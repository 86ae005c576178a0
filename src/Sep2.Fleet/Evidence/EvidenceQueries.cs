namespace Sep2.Fleet;

/// <summary>What was ordered of one device, and what came of it.</summary>
/// <param name="Sent">When it went out on a link, or a 2030.5 device said that it had it.</param>
/// <param name="Confirmed">When the device first confirmed that it follows it.</param>
/// <param name="Released">When the device confirmed that it no longer does.</param>
/// <param name="Measured">Real power while the control ran. Null where there is no reading.</param>
public sealed record Evidence(
    Control Control,
    Reference<Device> Device,
    ControlOrigin Origin,
    double? LawfulMinimumW,
    DeliveryState State,
    DateTimeOffset? Sent,
    DateTimeOffset? Confirmed,
    DateTimeOffset? Released,
    Measured? Measured
);

public sealed record Measured(MeasuringPoint Point, int Readings, double MinW, double MeanW, double MaxW);

public sealed class EvidenceQueries(
    DeviceIndex deviceIndex,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    IFleetStore store,
    DeliveryQueries deliveries,
    ReadingQueries readings,
    History history,
    SeriesQueries series
)
{
    /// <summary>
    /// For each control that ran or was to run in the window, oldest first, and each device that it reached. Shares and
    /// envelopes follow, device by device.
    /// </summary>
    /// <param name="group">Null for all.</param>
    /// <param name="device">Null for all.</param>
    public async IAsyncEnumerable<Evidence> ReadAsync(Interval window, Id<Group>? group, Id<Device>? device)
    {
        bool IsInGroup(Reference<Group>? found) => group is null || found?.Id == group;
        bool IsAbout(Reference<Device> found) => device is null || found.Id == device;

        await foreach (var (control, origin, isPast) in ControlsAsync(window.Start))
        {
            var wasToRun = control.Interval.Overlaps(window) && !(control.Cancelled?.Time < window.Start);
            foreach (var reached in wasToRun && IsInGroup(control.Group) ? DevicesOf(control).Where(IsAbout) : [])
            {
                var noted = isPast
                    ? await store.FindArchivedAsync($"{PastMeasurement.FolderOf(control.Key)}{reached.Key}")
                    : null;
                yield return await OfAsync(control, origin, reached, (noted as PastMeasurement)?.Measured);
            }
        }

        await foreach (var found in series.AllAsync().Where(found => IsInGroup(found.Group) && IsAbout(found.Device)))
        {
            var segments = await series.WithinAsync(found.Series, window);
            var noted = await SeriesMeasurements.OfAsync(store, found.Series, segments);
            foreach (var segment in segments)
            {
                var origin = ControlOrigin.Of(segment, await series.ScheduleAsync(segment.Schedule));
                yield return await OfAsync(segment, origin, found.Device, noted.GetValueOrDefault(segment.Key));
            }
        }
    }

    /// <summary>Whether any control or series is or was for such a group and device.</summary>
    public async Task<bool> AnyAsync(Func<Reference<Group>?, Reference<Device>?, bool> isFor) =>
        await ControlsAsync(default).AnyAsync(found => isFor(found.Control.Group, found.Control.Device))
        || await series.AllAsync().AnyAsync(found => isFor(found.Group, found.Device));

    internal async IAsyncEnumerable<PastMeasurement> MeasureAllAsync(Control control)
    {
        foreach (var device in DevicesOf(control))
        {
            if (await MeasureAsync(device.Key, control) is { } measured)
            {
                yield return new(control.Key, device.Key, measured);
            }
        }
    }

    // Memory is looked at first, so that a control that leaves it meanwhile comes once.
    private async IAsyncEnumerable<(Control Control, ControlOrigin Origin, bool IsPast)> ControlsAsync(
        DateTimeOffset endingAfter
    )
    {
        var held = controlIndex
            .After(null)
            .Where(control => control.LatestEnd() >= endingAfter)
            .Select(control =>
                (
                    Control: control,
                    Origin: ControlOrigin.Of(control, scheduleIndex.Find(control.Schedule)),
                    IsPast: false
                )
            )
            .ToList();
        var keys = held.Select(found => found.Control.Key).ToHashSet();
        await foreach (
            var past in history.PastControlsAsync(endingAfter).Where(past => !keys.Contains(past.Control.Key))
        )
        {
            yield return (past.Control, past.Origin, true);
        }

        foreach (var found in held)
        {
            yield return found;
        }
    }

    // A control that names its device is evidence even after the device has been deleted.
    private IEnumerable<Reference<Device>> DevicesOf(Control control) =>
        control.Device is { } only
            ? [only]
            : deliveries.ReachedBy(control, null).Select(entry => new Reference<Device>(entry.Key, entry.Device.Id));

    /// <param name="noted">What was measured while the raw readings were still there.</param>
    private async Task<Evidence> OfAsync(
        Control control,
        ControlOrigin origin,
        Reference<Device> device,
        Measured? noted
    )
    {
        var entry = deviceIndex.Find(device.Key);
        var reports = (await store.ReadArchiveAsync(new(DeliveryReport.FolderOf(control, device.Key))))
            .Cast<DeliveryReport>()
            .ToList();
        var last = DeliveryQueries.Deciding(reports);
        DateTimeOffset? First(DeliveryState state) =>
            reports.Where(report => report.State == state).Min(report => (DateTimeOffset?)report.Time);

        // A later event may carry the control on, and the receipt of that one is not its sending.
        var sent = First(DeliveryState.Delivered);
        var confirmed = First(DeliveryState.Started);
        return new(
            control,
            device,
            origin,
            entry?.Device.LawfulMinimumW,
            entry is null ? last?.State ?? DeliveryState.Pending : (await deliveries.OfAsync(control, entry)).State,
            sent > confirmed ? confirmed : sent,
            confirmed,
            last?.State is DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded
                ? last.Time
                : null,
            noted ?? await MeasureAsync(device.Key, control)
        );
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
}
