namespace Sep2.OpenAdr;

/// <summary>One series of a site as a value over time, from which each interval of a report is read.</summary>
internal sealed class ReadingTrack
{
    // With less of an interval than this, its value is an estimate from the rest.
    private const double FullCoverage = 0.9;

    private readonly List<(Interval Held, Reading Reading)> _pieces = [];

    /// <param name="readings">In order of time.</param>
    /// <param name="sampleHolds">How long a sample stands for the value if no other follows.</param>
    public ReadingTrack(IReadOnlyList<Reading> readings, TimeSpan sampleHolds)
    {
        foreach (var (index, reading) in readings.Index())
        {
            // Some devices give a sample the duration of one second.
            var length = reading.Duration > TimeSpan.FromSeconds(1) ? reading.Duration : sampleHolds;
            var next = index + 1 < readings.Count ? readings[index + 1].Time : DateTimeOffset.MaxValue;
            _pieces.Add((new(reading.Time, Times.Min(next, reading.Time + length)), reading));
        }
    }

    /// <summary>The mean over time of a function of the value.</summary>
    public ReportedValue MeanIn(Interval span, Func<double, double> of) =>
        Read(span, parts => parts.Sum(part => of(part.Value) * part.Seconds) / parts.Sum(part => part.Seconds));

    public ReportedValue PeakIn(Interval span, Func<double, double> of) =>
        Read(span, parts => parts.Max(part => of(part.Value)));

    /// <summary>The last value in the span. How much of the span is covered does not matter to that.</summary>
    public ReportedValue LastIn(Interval span, Func<double, double> of) =>
        Read(span, parts => of(parts[^1].Value), coverageNeeded: 0);

    private ReportedValue Read(
        Interval span,
        Func<List<(double Value, double Seconds)>, double> combine,
        double coverageNeeded = FullCoverage
    )
    {
        var within = Within(span).ToList();
        var usable = within.FindAll(piece => piece.Reading.UsableValue is not null);
        if (usable.Count == 0)
        {
            return new(null, within.Count == 0 ? DataQuality.Missing : DataQuality.Bad);
        }

        var parts = usable.ConvertAll(piece =>
            (Value: piece.Reading.UsableValue!.Value, Seconds: piece.Held.Clip(span).Duration.TotalSeconds)
        );
        var isCovered = parts.Sum(part => part.Seconds) >= coverageNeeded * span.Duration.TotalSeconds;
        var quality = usable.Max(piece => piece.Reading.Quality) switch
        {
            Quality.Good when isCovered => DataQuality.Ok,
            Quality.Good or Quality.Estimated => DataQuality.Estimated,
            _ => DataQuality.Bad,
        };
        return new(combine(parts), quality);
    }

    private IEnumerable<(Interval Held, Reading Reading)> Within(Interval span)
    {
        var (low, high) = (0, _pieces.Count);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = _pieces[middle].Held.End <= span.Start ? (middle + 1, high) : (low, middle);
        }

        return _pieces
            .Skip(low)
            .TakeWhile(piece => piece.Held.Start < span.End)
            .Where(piece => piece.Held.Overlaps(span));
    }
}
