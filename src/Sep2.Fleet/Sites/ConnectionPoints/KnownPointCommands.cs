namespace Sep2.Fleet;

/// <summary>Edits the <see cref="KnownConnectionPoints"/>. Each method returns how many it has added or removed.</summary>
public sealed class KnownPointCommands(KnownConnectionPoints known, FleetWriter writer)
{
    private const int MaxKnown = 20_000_000;

    public Task<int> AddAsync(Requester actor, IReadOnlyList<ConnectionPointId> points, bool dryRun) =>
        EditAsync(actor, "knownPoints.added", dryRun, () => Edited(points, (held, given) => held.Union(given)));

    public Task<int> RemoveAsync(Requester actor, IReadOnlyList<ConnectionPointId> points, bool dryRun) =>
        EditAsync(actor, "knownPoints.removed", dryRun, () => Edited(points, (held, given) => held.Except(given)));

    public Task<int> ClearAsync(Requester actor) =>
        EditAsync(actor, "knownPoints.removed", dryRun: false, () =>
            known.Shards.Select(shard => (shard, shard.With([])))
        );

    private IEnumerable<(KnownPointShard Before, KnownPointShard After)> Edited(
        IReadOnlyList<ConnectionPointId> points,
        Func<string[], IEnumerable<string>, IEnumerable<string>> combine
    ) =>
        from given in points.GroupBy(point => point.Shard(), point => point.Canonical().ToString())
        let shard = known.ShardAt(given.Key)
        select (shard, shard.With(combine(shard.Ids(), given)));

    private Task<int> EditAsync(
        Requester actor,
        string action,
        bool dryRun,
        Func<IEnumerable<(KnownPointShard Before, KnownPointShard After)>> edit
    ) => writer.CommitAsync(actor, change =>
        {
            var edits = edit().Where(shard => shard.After != shard.Before).ToList();
            var growth = edits.Sum(shard => shard.After.Count() - shard.Before.Count());
            if (growth > 0 && known.Count + growth > MaxKnown)
            {
                throw FleetException.LimitReached(null, $"The list has at most {MaxKnown} connection points.");
            }

            if (!dryRun && edits.Count > 0)
            {
                edits.ForEach(shard => change.Put(shard.After));
                change.Audit(new(action, $"{Math.Abs(growth)} connection points"));
            }

            return Math.Abs(growth);
        });
}
