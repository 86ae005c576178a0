using System.Runtime.CompilerServices;

namespace Sep2.Admin;

internal readonly record struct ExportRow(string Device, ReadingView Reading);

/// <summary>Reads many devices' readings in slices of a bounded size, so that an export's memory does not grow with it.</summary>
internal sealed class ReadingExports(IFleetStore store, RateIndex rateIndex) : IDisposable
{
    // A slice covers this many hours of devices that post at the default rate. A faster device counts as several.
    private const int SliceHours = 200;
    private const int DrivenDeviceWeight = 20;

    // All exports take turns at the store, and none has its turn while it waits for its reader.
    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>Each series comes in order of time.</summary>
    public async IAsyncEnumerable<ExportRow> ReadAsync(
        IEnumerable<DeviceEntry> devices,
        Interval window,
        Func<Series, bool> isWanted,
        [EnumeratorCancellation] CancellationToken cancel
    )
    {
        // A store finds a series once and then reads on, so a slice has many hours of few devices.
        var hours = Math.Max(1, Math.Ceiling((window.End - window.Start).TotalHours));
        foreach (var chunk in ChunksOf(devices, mostWeight: SliceHours / hours))
        {
            var ids = chunk.ToDictionary(entry => entry.Key, entry => entry.Device.Id.ToString());
            var length = TimeSpan.FromHours(Math.Max(1, SliceHours / chunk.Sum(WeightOf)));

            // The store keeps readings by the hour.
            for (var start = window.Start.Floor(TimeSpan.FromHours(1)); start < window.End; start += length)
            {
                foreach (
                    var found in await ReadSliceAsync(
                        [.. ids.Keys],
                        window.Clip(new(start, start + length)),
                        isWanted,
                        cancel
                    )
                )
                {
                    yield return new(ids[found.Device], ReadingView.Of(found));
                }
            }
        }
    }

    public void Dispose() => _turn.Dispose();

    private int WeightOf(DeviceEntry entry)
    {
        if (entry.Device.Link.IsDriven())
        {
            return DrivenDeviceWeight;
        }

        var postSeconds = rateIndex.Of(entry).PostSeconds() ?? Rates.DefaultSeconds;
        return Math.Clamp((int)(Rates.DefaultSeconds / postSeconds), 1, SliceHours);
    }

    private IEnumerable<List<DeviceEntry>> ChunksOf(IEnumerable<DeviceEntry> devices, double mostWeight)
    {
        var (chunk, weight) = (new List<DeviceEntry>(), 0);
        foreach (var entry in devices)
        {
            if (chunk.Count > 0 && weight + WeightOf(entry) > mostWeight)
            {
                yield return chunk;
                (chunk, weight) = ([], 0);
            }

            chunk.Add(entry);
            weight += WeightOf(entry);
        }

        if (chunk.Count > 0)
        {
            yield return chunk;
        }
    }

    private async Task<IReadOnlyList<DeviceReading>> ReadSliceAsync(
        Key[] devices,
        Interval slice,
        Func<Series, bool> isWanted,
        CancellationToken cancel
    )
    {
        await _turn.WaitAsync(cancel);
        try
        {
            return await store.ReadWindowAsync(devices, slice, isWanted);
        }
        finally
        {
            _turn.Release();
        }
    }
}
