namespace Sep2.Fleet;

/// <summary>What a history sums at each time: the members' values then, or their means over the interval that ends then.</summary>
/// <param name="MeanTicks">The length of that interval, or 0 for values.</param>
internal readonly record struct HistoryKind(long MeanTicks)
{
    public static HistoryKind Values => default;

    public static HistoryKind QuarterMeans => new(15 * TimeSpan.TicksPerMinute);

    /// <summary>The kinds whose sums are stored.</summary>
    public static HistoryKind[] Kept => [Values, QuarterMeans];

    public bool IsMean => MeanTicks > 0;

    public string Name => IsMean ? "means" : "values";

    public bool IsKeptAt(long ticks) =>
        IsMean ? this == QuarterMeans && ticks % MeanTicks == 0 : HistoryGrid.Contains(ticks);

    /// <summary>How long before a time the member's readings can bear on it.</summary>
    public long ReachOf(in HistoryMember member) => IsMean ? MeanTicks : member.ReachTicks;

    public void Add(
        in HistoryMember member,
        Span<MeasuredSum> sums,
        ReadOnlySpan<long> times,
        ReadOnlySpan<SeriesSamples> all
    )
    {
        if (!IsMean)
        {
            member.AddTo(sums, times, all);
            return;
        }

        for (var index = 0; index < times.Length; index++)
        {
            var (start, end) = (times[index] - MeanTicks, times[index]);
            sums[index].W.Add(IntervalMean.Of(all, Quantity.W, member.Sources.W, start, end), rated: 0);
            sums[index].Var.Add(IntervalMean.Of(all, Quantity.Var, member.Sources.Var, start, end), rated: 0);
        }
    }
}
