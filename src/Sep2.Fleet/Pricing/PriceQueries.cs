namespace Sep2.Fleet;

/// <summary>An interval with its place in a tariff.</summary>
/// <param name="Position">That of its component.</param>
public sealed record ListedPrice(Key Key, int Position, PriceComponent Component, PriceInterval Interval);

/// <summary>The prices that applied and that will apply.</summary>
public sealed class PriceQueries(IFleetStore store, TimeProvider clock)
{
    /// <summary>The first prices of one component that apply within a window, in order.</summary>
    public async Task<List<ListedPrice>> WithinAsync(Tariff tariff, int position, Interval window, int limit)
    {
        var component = tariff.Components[position];
        var from = window.Start.ToUnixTimeSeconds();
        var until = Math.Min(window.End.ToUnixTimeSeconds(), PriceRules.LastSecond(clock.GetUtcNow()));
        var inMemory = PriceFormat.Unpack(component.Applied);

        // Rows that a revision has archived since the tariff was read repeat what that has in memory.
        var archivedUntil = inMemory.FirstOrDefault()?.AppliesFrom ?? component.AppliedUntil;
        return await ArchivedAsync(tariff.Key, position, from, archivedUntil)
            .Concat(inMemory.Concat(component.StandingWithin(from, until)).ToAsyncEnumerable())
            .TakeWhile(interval => interval.AppliesFrom < until)
            .Where(interval => interval.AppliesUntil > from && interval.Price is not null)
            .Take(limit)
            .Select(interval => Listed(tariff, position, interval))
            .ToListAsync();
    }

    /// <summary>The cancelled intervals of one component that devices are still told of, or were until the last revision.</summary>
    public static IEnumerable<ListedPrice> CancelledOf(Tariff tariff, int position) =>
        tariff.Components[position].CancelledIntervals().Select(interval => Listed(tariff, position, interval));

    /// <returns>Null if the tariff has no such interval, or has forgotten it since it never applied.</returns>
    public async Task<ListedPrice?> FindAsync(Tariff tariff, Key key)
    {
        var end = PriceInterval.EndOf(key);
        var beforeEnd = new Interval(end.AddSeconds(-1), end);

        // An interval that was cancelled while it applied is filed under that earlier time.
        var lastDay = new Interval(end.AddDays(-1), end);
        foreach (var window in new[] { beforeEnd, lastDay })
        {
            for (var position = 0; position < tariff.Components.Length; position++)
            {
                var candidates = await WithinAsync(tariff, position, window, PriceRules.MaxIntervals);
                if (
                    candidates.Concat(CancelledOf(tariff, position)).FirstOrDefault(price => price.Key == key) is
                    { } found
                )
                {
                    return found;
                }
            }
        }

        return null;
    }

    private static ListedPrice Listed(Tariff tariff, int position, PriceInterval interval) =>
        new(interval.KeyIn(tariff.Key, position), position, tariff.Components[position], interval);

    private IAsyncEnumerable<PriceInterval> ArchivedAsync(Key tariff, int position, long from, long until) =>
        from >= until
            ? AsyncEnumerable.Empty<PriceInterval>()
            : store
                .ReadAllAsync<PriceHistory>(
                    new(PriceHistory.FolderOf(tariff, position)) { After = SeriesHistory.PositionOf(from) },
                    firstPage: 2
                )
                .SelectMany(row => PriceFormat.Unpack(row.Intervals))
                .TakeWhile(interval => interval.AppliesUntil <= until);
}
