using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>One member's <see cref="Aggregate.Mean"/>, from its samples.</summary>
internal static class IntervalMean
{
    /// <returns>Null where no usable reading starts in the interval.</returns>
    public static JudgedSample? Of(
        ReadOnlySpan<SeriesSamples> all,
        Quantity quantity,
        int rank,
        long startTicks,
        long endTicks
    )
    {
        // Samples and averages say the same thing, so take whichever the device sent in this interval.
        foreach (var statistic in (ReadOnlySpan<Statistic>)[Statistic.Sample, Statistic.Average])
        {
            ReadOnlySpan<Sample> net = [],
                export = [],
                import = [];
            foreach (var held in all)
            {
                if (held.Series.Quantity == quantity && held.Rank == rank && held.Series.Statistic == statistic)
                {
                    var within = CollectionsMarshal.AsSpan(held.Samples)[
                        (held.IndexAt(startTicks - 1) + 1)..(held.IndexAt(endTicks - 1) + 1)
                    ];
                    net = held.Series.Direction == Direction.Net ? within : net;
                    export = held.Series.Direction == Direction.Export ? within : export;
                    import = held.Series.Direction == Direction.Import ? within : import;
                }
            }

            if (net.Length + export.Length + import.Length > 0)
            {
                return MeanOf(net, export, import);
            }
        }

        return null;
    }

    private static JudgedSample? MeanOf(
        ReadOnlySpan<Sample> net,
        ReadOnlySpan<Sample> export,
        ReadOnlySpan<Sample> import
    )
    {
        var (sum, count, worst) = (0.0, 0, Quality.Good);
        while (net.Length + export.Length + import.Length > 0)
        {
            var ticks = Math.Min(FirstTicks(net), Math.Min(FirstTicks(export), FirstTicks(import)));
            var sample = Sample
                .OfRegisters(Take(ref net, ticks), Take(ref export, ticks), Take(ref import, ticks))!
                .Value;
            var quality = sample.IsUsable ? sample.Quality : Quality.Questionable;
            worst = quality > worst ? quality : worst;
            if (sample.IsUsable)
            {
                sum += sample.Value;
                count++;
            }
        }

        return count == 0 ? null : new(new(0, 0, sum / count, worst, isImplausible: false), IsFresh: true);
    }

    private static long FirstTicks(ReadOnlySpan<Sample> samples) => samples.IsEmpty ? long.MaxValue : samples[0].Ticks;

    private static Sample? Take(ref ReadOnlySpan<Sample> samples, long ticks)
    {
        if (FirstTicks(samples) != ticks)
        {
            return null;
        }

        var first = samples[0];
        samples = samples[1..];
        return first;
    }
}
