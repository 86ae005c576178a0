namespace Sep2.Fleet;

/// <summary>Makes one reading of all that start in each interval. Missing or implausible data never counts.</summary>
public static class Rollup
{
    public static IEnumerable<Reading> Of(Series series, IEnumerable<Reading> readings, TimeSpan interval) =>
        readings
            .OrderBy(reading => reading.Time)
            .GroupBy(reading => reading.Time.Floor(interval))
            .Select(within => Of(series, [.. within], new(within.Key, within.Key + interval)));

    private static Reading Of(Series series, List<Reading> all, Interval interval)
    {
        var known = all.FindAll(reading => reading.UsableValue is not null);
        if (all.Count == 1 || known.Count == 0)
        {
            return all[^1];
        }

        var worst = known.Max(reading => reading.Quality);
        Quality Doubting(bool isPartial) => isPartial && worst < Quality.Questionable ? Quality.Questionable : worst;
        Reading Whole(double? value) =>
            new(interval.Start, interval.Duration, value, Doubting(known.Count < all.Count));
        if (series.Accumulation == Accumulation.Interval)
        {
            var span = all[^1].Time + all[^1].Duration - all[0].Time;
            return known.Count < all.Count
                ? new(all[0].Time, span, null, Quality.Bad)
                : new(
                    all[0].Time,
                    span,
                    all.Sum(reading => reading.Value),
                    Doubting(all.Sum(reading => reading.Duration.Ticks) != span.Ticks)
                );
        }

        return series switch
        {
            { Statistic: Statistic.Maximum } => Whole(known.Max(reading => reading.Value)),
            { Statistic: Statistic.Minimum } => Whole(known.Min(reading => reading.Value)),

            // These are states, and power factors on both sides of one would average to nothing.
            { Accumulation: Accumulation.Counter }
            or { Quantity: Quantity.Wh or Quantity.StoredWh or Quantity.Soc or Quantity.Pf } => known[^1],
            _ => Whole(MeanOf(all, interval.End)),
        };
    }

    // A plant that reports each change sends most while the value moves, so a sample counts for as long as it stood.
    private static double? MeanOf(List<Reading> all, DateTimeOffset end)
    {
        double SecondsOf(Reading reading, int index)
        {
            var next = index + 1 < all.Count ? all[index + 1].Time : end;
            return (reading.Duration > TimeSpan.Zero ? reading.Duration : next - reading.Time).TotalSeconds;
        }

        var weighted = all.Select((reading, index) => (Value: reading.UsableValue, Weight: SecondsOf(reading, index)))
            .Where(item => item.Value is not null)
            .ToList();
        return weighted.Sum(item => item.Value * item.Weight) / weighted.Sum(item => item.Weight);
    }
}
