namespace Sep2.Csip;

internal static class ReadingPeriods
{
    /// <summary>A reading in a set may leave out its period, which then follows from its place.</summary>
    public static IEnumerable<(WireReading Reading, DateTimeInterval Period)> Of(
        MirrorReadingSet set,
        uint? intervalLength
    )
    {
        var start = set.TimePeriod.Start;
        var duration = set.TimePeriod.Duration;
        var length = intervalLength is > 0 ? intervalLength.Value : duration / (uint)Math.Max(1, set.Reading.Count);
        if (length == 0 && set.Reading.Count(reading => reading.TimePeriod is null) > 1)
        {
            throw Refused.Value("The readings of a set have no times: give each a timePeriod, or the set a duration.");
        }

        // A localID rises with time. Where all fit the set as interval numbers, they also say which intervals are missing.
        var numbered =
            intervalLength > 0
            && set.Reading.TrueForAll(reading =>
                reading.LocalID is not null && (long)NumberOf(reading) * length < duration
            )
            && set.Reading.DistinctBy(NumberOf).Count() == set.Reading.Count;
        return set
            .Reading.OrderBy(NumberOf)
            .Select(
                (reading, index) =>
                    (
                        reading,
                        reading.TimePeriod
                            ?? new()
                            {
                                Start = start + ((long)(numbered ? NumberOf(reading) : index) * length),
                                Duration = length,
                            }
                    )
            );
    }

    public static int NumberOf(WireReading reading) =>
        reading.LocalID?.Aggregate(0, (number, octet) => (number << 8) | octet) ?? 0;
}
