namespace Sep2.Csip;

/// <summary>A stretch of time, and a stretch of revisions, in which no series that bears on it has an edge.</summary>
/// <param name="Own">The segment of the series whose events are being made. It may be a gap.</param>
/// <param name="Introduced">The revision from which it stands.</param>
/// <param name="CreationTime">The latest of its segments'.</param>
internal sealed record Cell(Segment Own, Interval Interval, Stamp Introduced, Stamp? Outdated, long CreationTime)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    /// <summary>The segments that the device's other series have during it.</summary>
    public IReadOnlyList<(OrderSeries Series, Segment Segment)> Others { get; init; } = [];

    public bool HasStood => !Interval.IsEmpty && !(Outdated?.Sequence <= Introduced.Sequence);

    public bool IsLongerThanADay => Interval.Duration > Day;

    public static Cell Of(Segment segment) =>
        new(
            segment,
            segment.Interval,
            segment.Added.ToStamp(),
            segment.Withdrawn?.ToStamp(),
            segment.Added.CreationTime
        );

    /// <summary>Its part that stood beside one segment of another series.</summary>
    public Cell Beside(OrderSeries series, Segment segment) =>
        new(
            Own,
            Interval.Clip(segment.Interval),
            Stamp.Later(Introduced, segment.Added.ToStamp()),
            Earlier(Outdated, segment.Withdrawn?.ToStamp()),
            Math.Max(CreationTime, segment.Added.CreationTime)
        )
        {
            Others = [.. Others, (series, segment)],
        };

    public Cell Until(Stamp change) => this with { Outdated = Earlier(Outdated, change) };

    public Cell From(Stamp change) =>
        change.Sequence <= Introduced.Sequence
            ? this
            : this with
            {
                Introduced = change,
                CreationTime = Math.Max(change.Time.ToUnixTimeSeconds(), CreationTime + 1),
            };

    /// <summary>
    /// Cuts a cell that is longer than a day at each midnight in UTC. Controls leave memory a day after their end at
    /// the soonest, and no piece may rest on one that has left.
    /// </summary>
    public IEnumerable<Cell> ByDayWithin(Interval window)
    {
        if (!IsLongerThanADay)
        {
            yield return this;
            yield break;
        }

        var within = Interval.Clip(window);
        for (var day = within.Start.Floor(Day); day < within.End; day += Day)
        {
            yield return this with
            {
                Interval = Interval.Clip(new(day, day + Day)),
            };
        }
    }

    private static Stamp? Earlier(Stamp? one, Stamp? other) =>
        one is null || other?.Sequence < one.Value.Sequence ? other : one;
}
