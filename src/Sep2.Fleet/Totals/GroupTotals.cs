namespace Sep2.Fleet;

/// <summary>A group as one plant, now and in the past.</summary>
public sealed class GroupTotals(
    RunningTotals running,
    KeptHistory history,
    LatestReadings latest,
    PresentValues values,
    TimeProvider clock
)
{
    /// <summary>How long a value stays in a sum after it has gone stale.</summary>
    public static readonly TimeSpan CarriedFor = TimeSpan.FromHours(1);

    /// <summary>Stands for the group of all DERs.</summary>
    public static Key Fleet => default;

    public async Task<Totals> NowAsync(Key group)
    {
        var (time, sum) = await running.LoadedSumOfAsync(group, CancellationToken.None);
        return sum.Rated.ToTotals(time, sum.Measured);
    }

    /// <summary>All DERs within the scope. A device that is in several of a company's groups counts once.</summary>
    public async Task<Totals> NowAsync(Scope scope)
    {
        if (scope.IsWhole || scope.Company.Groups.Length == 1)
        {
            return await NowAsync(scope.Company?.Groups[0] ?? Fleet);
        }

        var (time, sum) = await running.LoadedSumOfAsync(scope.Company.Groups);
        return sum.Rated.ToTotals(time, sum.Measured);
    }

    public GroupRatings RatingsOf(Key group) => running.SumOf(group).Sum.Rated.ToRatings();

    /// <summary>One member's present value. A stale one is questionable, and an implausible one is bad.</summary>
    public async Task<Reading?> NowAsync(DeviceEntry entry, Quantity quantity) =>
        Judge(entry, await latest.OfAsync(entry, quantity));

    /// <summary>A member's present real power as far as memory has it, for walking a whole fleet.</summary>
    public double? KnownPowerOf(DeviceEntry entry) => Judge(entry, latest.InMemory(entry.Key, Quantity.W))?.Value;

    /// <summary>As <see cref="KnownPowerOf"/>, and null where that is stale.</summary>
    public double? FreshPowerOf(DeviceEntry entry) =>
        Judge(entry, latest.InMemory(entry.Key, Quantity.W)) is { Quality: < Quality.Questionable } fresh
            ? fresh.Value
            : null;

    /// <summary>The totals of today's members at each of the times, by their stored readings, so late ones count too.</summary>
    /// <param name="times">In order.</param>
    public Task<List<Totals>> HistoryAsync(Key group, IReadOnlyList<DateTimeOffset> times, CancellationToken cancel) =>
        history.OfAsync(group, HistoryKind.Values, times, cancel);

    private Reading? Judge(DeviceEntry entry, Reading? newest)
    {
        if (newest is not { } reading)
        {
            return null;
        }

        var (member, ticks) = (values.MemberOf(entry), clock.GetUtcNow().UtcTicks);
        return member.Judge(Sample.Of(reading), ticks, isOnline: ticks <= member.Contact.OnlineUntil(entry)) switch
        {
            null => null,
            { Sample.IsImplausible: true } => reading with { Value = null, Quality = Quality.Bad },
            { IsFresh: false, Sample.Quality: < Quality.Questionable } => reading with
            {
                Quality = Quality.Questionable,
            },
            _ => reading,
        };
    }
}
