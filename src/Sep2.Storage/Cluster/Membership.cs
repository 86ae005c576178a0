using System.Text;

namespace Sep2.Storage;

/// <summary>
/// A node's share of the cluster's work. The node acts for <see cref="Term"/> after it sent a beat, and the others take
/// over only when they have seen none for <see cref="Silence"/>. Each times that by itself, so no two clocks are compared.
/// </summary>
public sealed class Membership : IOwnership, INodes, IDisposable
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    public static readonly TimeSpan Term = TimeSpan.FromSeconds(6);
    public static readonly TimeSpan Silence = TimeSpan.FromSeconds(9);

    private readonly PostgresStore _store;
    private readonly TunnelClaimIndex _claimIndex;
    private readonly StoreFeed _feed;
    private readonly FleetWriter _writer;
    private readonly TimeProvider _clock;
    private readonly NodeTable _table;
    private volatile Lease? _lease;
    private volatile TaskCompletionSource _nextBeat = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // The rest belongs to the beat.
    private Dictionary<Key, (long Beat, long Since)> _heard = [];
    private int[] _released = [];
    private Lease? _announced;

    /// <param name="name">For the other nodes' logs.</param>
    public Membership(
        PostgresStore store,
        TunnelClaimIndex claimIndex,
        StoreFeed feed,
        FleetWriter writer,
        TimeProvider clock,
        string name
    )
    {
        _store = store;
        _claimIndex = claimIndex;
        _feed = feed;
        _writer = writer;
        _clock = clock;
        _table = new(store.Database, store.Node, name);
        Self = new(store.Node, name);
    }

    public event Action? Changed;

    public event Action? TunnelsMoved;

    public Node Self { get; }

    /// <summary>The living nodes' names, and how many of the 256 slots are this one's. Null without a lease.</summary>
    public (IReadOnlyCollection<string> Nodes, int Slots)? Standing =>
        Current is { } lease ? (lease.Nodes.Values, lease.Slots.Count) : null;

    public bool IsAlone => Current is { Nodes.Count: 1 };

    // The monotonic clock stands still while a machine is suspended, so the wall clock must agree.
    private Lease? Current =>
        _lease is { } lease && _clock.GetElapsedTime(lease.Sent) < Term && _clock.GetUtcNow() - lease.SentAt < Term
            ? lease
            : null;

    public bool HasGone(Node node) => Current is { } lease && !lease.Nodes.ContainsKey(node.Key);

    public bool OwnsDispatch(Key group) => Current?.Holds(group) == true;

    public bool OwnsNotification(Key subscription) => Current?.Holds(subscription) == true;

    public bool OwnsJob(SoleJob job) => Current?.Holds(new((ulong)job)) == true;

    public bool OwnsLink(string place) =>
        Current is { } lease
        && _claimIndex.Of(place) switch
        {
            // Until every node has seen the claim, the one before may still be commanding.
            { } claim when claim.Changed.Sequence > lease.SeenByAll => false,
            { } claim when lease.Nodes.ContainsKey(claim.Node) => claim.Node == _store.Node,
            _ => lease.Holds(Key.DerivedFrom(Encoding.UTF8.GetBytes(place))),
        };

    public async Task<bool> ClaimTunnelAsync(string place, CancellationToken cancel)
    {
        await _store.CatchUpAsync();
        if (_claimIndex.Of(place)?.Node != _store.Node)
        {
            await _writer.CommitAsync(AuditTrail.Server, change =>
                change.Overwrite(new TunnelClaim(place, _store.Node))
            );
        }

        for (var beat = _nextBeat; _claimIndex.Of(place)?.Node == _store.Node; beat = _nextBeat)
        {
            if (OwnsLink(place))
            {
                return true;
            }

            await beat.Task.WaitAsync(cancel);
        }

        return false;
    }

    /// <summary>Call it each <see cref="Period"/>, one call at a time.</summary>
    /// <returns>The names of the nodes that it found silent, and whose work it has freed.</returns>
    /// <exception cref="StoreException">The lease was not renewed.</exception>
    public async Task<IReadOnlyList<string>> BeatAsync()
    {
        try
        {
            Announce();
            var silent = await RenewAsync();
            foreach (var node in silent)
            {
                await _table.EvictAsync(node);
            }

            if (silent.Count > 0)
            {
                await RenewAsync();
            }

            return silent.ConvertAll(node => node.Name);
        }
        catch (StoreException)
        {
            // The others' silence may have been the database's.
            _heard.Clear();
            throw;
        }
        finally
        {
            Announce();
            Interlocked.Exchange(ref _nextBeat, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        }
    }

    /// <summary>Lets the others take over at their next beat. The links must have stopped.</summary>
    public Task LeaveAsync()
    {
        _lease = null;
        return _table.LeaveAsync();
    }

    public void Dispose() => _table.Dispose();

    private async Task<List<NodeRow>> RenewAsync()
    {
        var (sent, sentAt) = (_clock.GetTimestamp(), _clock.GetUtcNow());
        var cluster = await _table.BeatAsync(_feed.Sequence, _released);
        var (now, others) = (_clock.GetTimestamp(), cluster.Nodes.Where(node => node.Id != _store.Node).ToList());
        _heard = others.ToDictionary(
            node => node.Id,
            node => _heard.TryGetValue(node.Id, out var last) && last.Beat == node.Beat ? last : (node.Beat, now)
        );

        // A node whose memory is behind would send stale commands.
        if (_feed.Sequence < cluster.Head)
        {
            await _store.CatchUpAsync();
        }

        if (_feed.Sequence >= cluster.Head && !_store.Lost.IsCompleted)
        {
            // What is beyond its share it stops using now, and frees a beat later.
            var seenByAll = Math.Max(
                _lease?.SeenByAll ?? 0,
                others.Select(node => node.Applied).Append(cluster.Head).Min()
            );
            _lease = new(
                sent,
                sentAt,
                [.. cluster.Slots.Take(cluster.FairShare)],
                cluster.Nodes.ToDictionary(node => node.Id, node => node.Name),
                seenByAll
            );
            _released = [.. cluster.Slots.Skip(cluster.FairShare)];
        }

        return others.FindAll(node => _clock.GetElapsedTime(_heard[node.Id].Since, sent) >= Silence);
    }

    private void Announce()
    {
        var (before, now) = (_announced, _announced = Current);
        if (
            before is null || now is null
                ? before != now
                : !before.Slots.SetEquals(now.Slots) || !before.Nodes.Keys.ToHashSet().SetEquals(now.Nodes.Keys)
        )
        {
            Changed?.Invoke();
        }
        else if (before?.SeenByAll < _claimIndex.NewestSequence)
        {
            TunnelsMoved?.Invoke();
        }
    }

    /// <param name="SeenByAll">Every node has this commit in memory.</param>
    private sealed record Lease(
        long Sent,
        DateTimeOffset SentAt,
        HashSet<int> Slots,
        Dictionary<Key, string> Nodes,
        long SeenByAll
    )
    {
        public bool Holds(Key key) => Slots.Contains((int)(key.Bits % ClusterState.SlotCount));
    }
}
