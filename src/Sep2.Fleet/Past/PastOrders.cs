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
    public async ValueTask<List<Control>> OfAsync(PastDevice device, Interval part)
    {
        _controls ??= IsRecent(window.Start)
            ? PastControls.InMemory(controlIndex, groups)
            : await PastControls.ReadAsync(history, window);
        var controls = _controls.BearingOn(device, part.Start);
        controls.RemoveAll(control => control.Interval.Start >= part.End);
        controls.AddRange(await SegmentsOfAsync(device, controls.WindowBearingOn(part)));
        return controls;
    }

    /// <summary>The intervals of its envelope and its shares within a time, in no order.</summary>
    public async ValueTask<IEnumerable<Control>> SegmentsOfAsync(PastDevice device, Interval time)
    {
        // Memory is looked at first, so that a segment which is archived meanwhile is not missed.
        var entry = deviceIndex.Find(device.Key);
        List<Control> segments = entry is null ? [] : [.. seriesIndex.SegmentsOf(entry, time)];
        var mayBeArchived = entry is null || entry.Series.Count > 0 || !IsRecent(time.Start);
        if (!mayBeArchived || time.Start >= now.WholeSeconds() || !await IsAnySeriesArchivedAsync())
        {
            return segments;
        }

        foreach (var group in device.Programs.EverAssigned.Select(Key? (group) => group.Key).Append(null))
        {
            segments.AddRange(await series.ArchivedAsync(OrderSeries.KeyOf(device.Key, group), time).ToListAsync());
        }

        return segments.DistinctBy(segment => segment.Key);
    }

    private bool IsRecent(DateTimeOffset time) => time >= now - SurelyInMemory;

    // A fleet without envelopes and shares is spared two or more reads for each device.
    private async ValueTask<bool> IsAnySeriesArchivedAsync() =>
        _isAnySeriesArchived ??= seriesIndex.Devices.Any() || await series.FirstRowsAsync().AnyAsync();
}
