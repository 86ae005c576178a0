namespace Sep2.Fleet;

/// <summary>Every reading from a device passes through here before it is stored.</summary>
public static class ReadingCheck
{
    /// <summary>A clock that was never set starts in 1970, 1980 or 2000.</summary>
    public static readonly DateTimeOffset EarliestTime = new(2010, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private static readonly TimeSpan FurthestAhead = TimeSpan.FromHours(1);
    private static readonly TimeSpan LongestBacklog = TimeSpan.FromDays(366);

    /// <summary>Marks the readings that cannot be true. The same readings checked again get the same marks.</summary>
    /// <param name="readings">What the device has sent together. Those that fail are replaced in the list.</param>
    /// <returns>The notes for the device.</returns>
    public static HashSet<string> Mark(DeviceEntry entry, List<DeviceReading> readings, DateTimeOffset now)
    {
        var notes = new HashSet<string>();
        void MarkWhere(IEnumerable<int> indexes, Func<Series, Reading, Implausibility?> check)
        {
            foreach (var index in indexes)
            {
                var (_, series, reading) = readings[index];
                if (reading.UsableValue is not null && check(series, reading) is { } fault)
                {
                    readings[index] = readings[index] with { Reading = reading.AsImplausible() };
                    notes.Add(fault.NoteOn(series.Quantity));
                }
            }
        }

        if (readings.Count == 0)
        {
            return notes;
        }

        var limits = ReadingLimits.Of(entry);
        var all = Enumerable.Range(0, readings.Count);
        MarkWhere(all, (series, reading) => FaultOfTime(reading, now) ?? limits.FaultOf(series, reading));

        // Only what has passed so far is a witness, or becomes history.
        MarkWhere(all, new ReadingNeighbours(readings).FaultOf);
        MarkWhere(all.OrderBy(index => readings[index].Reading.Time), (series, reading) =>
            entry.ReadingHistory.Follow(series, reading, limits)
        );
        if (readings.Exists(found => found.Reading.Time >= EarliestTime && now - found.Reading.Time > LongestBacklog))
        {
            notes.Add("It sends readings that are over a year old. Check its clock.");
        }

        if (readings.Exists(found => found.Reading.Time > now + LatestReadings.ClockTolerance))
        {
            notes.Add(
                "It sends readings from over a minute in the future, which are left out of live totals and dispatch. Check its clock."
            );
        }

        return notes;
    }

    /// <summary>Checks the readings, and adds them and their notes to the change.</summary>
    /// <param name="otherNotes">Further notes for the device.</param>
    public static void AddChecked(
        this Change change,
        DeviceEntry entry,
        List<DeviceReading> readings,
        IEnumerable<string> otherNotes
    )
    {
        var notes = Mark(entry, readings, change.Time);
        readings.ForEach(change.Add);
        entry.Note(change, notes.Concat(otherNotes));
    }

    private static Implausibility? FaultOfTime(Reading reading, DateTimeOffset now) =>
        reading.Time < EarliestTime || reading.Time > now + FurthestAhead ? Implausibility.WrongClock : null;
}
