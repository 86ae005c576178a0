using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>Some readings of one series. Its owner guards it against other threads.</summary>
internal sealed class SeriesSamples(Series series)
{
    // A clock that runs ahead must not fill memory.
    private const int MaxRecent = 32;

    public Series Series { get; } = series;

    /// <summary>The newest, leaving out those that came from the future.</summary>
    public Sample? Last { get; set; }

    /// <summary>The one that <see cref="Last"/> has displaced.</summary>
    public Sample? Before { get; set; }

    /// <summary>Oldest first.</summary>
    public List<Sample> Samples { get; } = [];

    /// <summary>Among a device's series of one quantity, only those with the lowest rank count.</summary>
    public int Rank =>
        ((int)Series.Point << 4)
        | (Series.Quantity.IsMeteredEnergy() ? (int)Series.Direction << 2 : 0)
        | (int)Series.Accumulation;

    /// <returns>Whether it has replaced another value for the same time.</returns>
    public bool AddLatest(Sample sample, bool replaces)
    {
        if (Last is not { } last || sample.Ticks > last.Ticks)
        {
            (Last, Before) = (sample, Last);
            return false;
        }

        var isReplaced = replaces && sample.Ticks == last.Ticks && sample != last;
        if (isReplaced)
        {
            Last = sample;
        }

        return isReplaced;
    }

    /// <summary>Keeps the sample if it is the last before a time of the <see cref="HistoryGrid"/>.</summary>
    /// <returns>The time of the reading that had to give way, or 0.</returns>
    public long AddRecent(Sample sample, bool replaces)
    {
        var time = HistoryGrid.Ceiling(sample.Ticks);
        var index = IndexAt(time);
        if (index < 0 || HistoryGrid.Ceiling(Samples[index].Ticks) != time)
        {
            // The usual doubling would waste a third of the memory.
            if (Samples.Count == Samples.Capacity)
            {
                Samples.Capacity += 7;
            }

            Samples.Insert(index + 1, sample);
            return 0;
        }

        var heldTicks = Samples[index].Ticks;
        if (sample.Ticks > heldTicks || (replaces && sample.Ticks == heldTicks))
        {
            Samples[index] = sample;
        }

        return sample.Ticks == heldTicks ? 0 : Math.Min(sample.Ticks, heldTicks);
    }

    /// <summary>Drops the samples that only count before a time.</summary>
    /// <returns>The time from which the rest are complete, or 0 if none was dropped.</returns>
    public long Trim(long beforeTicks)
    {
        var dropped = Math.Max(IndexAt(beforeTicks), Samples.Count - MaxRecent);
        if (dropped <= 0)
        {
            return 0;
        }

        Samples.RemoveRange(0, dropped);
        return Samples[0].Ticks;
    }

    /// <summary>The index of the newest sample that is not after the time, or -1.</summary>
    public int IndexAt(long ticks)
    {
        var samples = CollectionsMarshal.AsSpan(Samples);
        var (low, high) = (0, samples.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = samples[middle].Ticks <= ticks ? (middle + 1, high) : (low, middle);
        }

        return low - 1;
    }
}
