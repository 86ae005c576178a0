namespace Sep2.Fleet;

/// <summary>Those readings of one device that a verdict can rest on, each kind in order of its end.</summary>
internal sealed class GoodReadings
{
    public List<PowerReading> Power { get; } = [];

    public List<(DateTimeOffset Time, double Pct)> Charge { get; } = [];

    /// <summary>The earliest end of a reading that is not good. Such a reading may have replaced a good one.</summary>
    public DateTimeOffset? EarliestUnusable { get; private set; }

    public static bool IsWanted(Series series) =>
        series.Quantity is Quantity.W or Quantity.Soc && ReadingQueries.IsTotal(series);

    /// <param name="readings">Of two for one series and time, the later one in the list counts.</param>
    public static GoodReadings Of(IEnumerable<DeviceReading> readings)
    {
        var found = new GoodReadings();
        var power = new List<(Series Series, Reading Reading, int Place)>();
        foreach (var (_, series, reading) in readings)
        {
            if (!IsWanted(series))
            {
                continue;
            }

            if (series.Quantity == Quantity.W)
            {
                power.Add((series, reading, power.Count));
            }
            else if (GoodValueOf(reading) is { } pct)
            {
                found.Charge.Add((reading.Time + reading.Duration, pct));
            }
            else
            {
                found.NoteUnusable(reading.Time + reading.Duration);
            }
        }

        power.Sort(
            (one, other) =>
                (MomentOf(one.Series, one.Reading), one.Place).CompareTo(
                    (MomentOf(other.Series, other.Reading), other.Place)
                )
        );
        found.AddNetted(power);
        found.Power.Sort(
            (one, other) =>
                (one.End, one.Start, one.Point, one.Watts).CompareTo((other.End, other.Start, other.Point, other.Watts))
        );
        found.Charge.Sort();
        return found;
    }

    // What the device itself marks as estimated or questionable is no evidence for it or against it.
    private static double? GoodValueOf(Reading reading) => reading.Quality == Quality.Good ? reading.UsableValue : null;

    private static (long, int, int) MomentOf(Series series, Reading reading) =>
        (reading.Time.UtcTicks, (int)series.Point, (int)series.Statistic);

    /// <summary>Power that is metered in a register for each direction is one reading.</summary>
    private void AddNetted(List<(Series Series, Reading Reading, int Place)> power)
    {
        var registers = new Sample?[3];
        for (var index = 0; index < power.Count; index++)
        {
            var (series, reading, _) = power[index];
            registers[(int)series.Direction] = Sample.Of(reading);
            var next = index + 1;
            if (next == power.Count || MomentOf(power[next].Series, power[next].Reading) != MomentOf(series, reading))
            {
                var net = Sample.OfRegisters(
                    registers[(int)Direction.Net],
                    registers[(int)Direction.Export],
                    registers[(int)Direction.Import]
                );
                Add(series.Point, net!.Value.ToReading());
                Array.Clear(registers);
            }
        }
    }

    private void Add(MeasuringPoint point, Reading reading)
    {
        var end = reading.Time + reading.Duration;
        if (GoodValueOf(reading) is { } watts)
        {
            Power.Add(new(point, reading.Time, end, watts));
        }
        else
        {
            NoteUnusable(end);
        }
    }

    private void NoteUnusable(DateTimeOffset end) => EarliestUnusable = Times.Min(end, EarliestUnusable ?? end);
}
