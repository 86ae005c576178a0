namespace Sep2.Fleet;

/// <summary>Gathers a device's controls, shares and envelope for a window, from memory and from the archive.</summary>
internal sealed class PastOrders(
    ControlIndex controlIndex,
    GroupTree groups,
    DeviceIndex deviceIndex,
    SeriesIndex seriesIndex,
    SeriesQueries series,
    History history,
    Interval window,
    DateTimeOffset now
)
{
    // No control and no series leaves memory sooner after its end, whatever the settings.
    private static readonly TimeSpan SurelyInMemory = TimeSpan.FromHours(23);

    private PastControls? _controls;
    private bool? _isAnySeriesArchived;

    /// <summary>All that bears on a part of the window. Segments come as controls.</summary>
    public async ValueTask<List<Control>> OfAsync(PastDevice device, Interval part, bool withEnvelope = true)
    {
        _controls ??= IsRecent(window.Start)
            ? PastControls.InMemory(controlIndex, groups)
            : await PastControls.ReadAsync(history, window);
        var controls = _controls.BearingOn(device, part.Start);
        controls.RemoveAll(control => control.Interval.Start >= part.End);
        controls.AddRange(await SegmentsOfAsync(device, controls.WindowBearingOn(part), withEnvelope));
        return controls;
    }

    /// <summary>The intervals of its envelope and its shares within a time, in no order.</summary>
    public async ValueTask<IEnumerable<Control>> SegmentsOfAsync(
        PastDevice device,
        Interval time,
        bool withEnvelope = true
    )
    {
        // Memory is looked at first, so that a segment which is archived meanwhile is not missed.
        var entry = deviceIndex.Find(device.Key);
        var held = (entry?.Series ?? []).Where(one => withEnvelope || !one.IsEnvelope()).ToList();
        List<Control> segments = [.. held.SelectMany(one => seriesIndex.SegmentsOf(entry!, one, time))];
        if (time.Start >= now.WholeSeconds())
        {
            return segments;
        }

        var mayBeArchived =
            entry is not null && IsRecent(time.Start)
                ? held.Select(one => one.SeriesKey())
                : await EverHadAsync(device, withEnvelope);
        foreach (var key in mayBeArchived)
        {
            segments.AddRange(await series.ArchivedAsync(key, time).ToListAsync());
        }

        return segments.DistinctBy(segment => segment.Key);
    }

    private bool IsRecent(DateTimeOffset time) => time >= now - SurelyInMemory;

    /// <summary>The keys of the series that the device may have had.</summary>
    private async ValueTask<IEnumerable<Key>> EverHadAsync(PastDevice device, bool withEnvelope)
    {
        var groups = device.Programs.EverAssigned.Select(Key? (group) => group.Key);
        return await IsAnySeriesArchivedAsync()
            ? (withEnvelope ? groups.Append(null) : groups).Select(group => OrderSeries.KeyOf(device.Key, group))
            : [];
    }

    // A fleet without envelopes and shares is spared two or more reads for each device.
    private async ValueTask<bool> IsAnySeriesArchivedAsync() =>
        _isAnySeriesArchived ??= seriesIndex.Devices.Any() || await series.FirstRowsAsync().AnyAsync();
}
