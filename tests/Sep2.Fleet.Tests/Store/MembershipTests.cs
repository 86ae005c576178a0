using Microsoft.Extensions.Time.Testing;
using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class MembershipTests : IAsyncDisposable
{
    private static readonly string[] Places = [.. Enumerable.Range(0, 200).Select(n => $"plant-{n}")];

    private readonly ScratchSchema _schema = new();
    private readonly FakeTimeProvider _clock = new();
    private readonly List<(PostgresStore Store, Membership Member, FleetWriter Writer)> _nodes = [];

    public async ValueTask DisposeAsync()
    {
        foreach (var (store, member, _) in _nodes)
        {
            member.Dispose();
            await store.DisposeAsync();
        }

        _schema.Dispose();
    }

    [Fact]
    public async Task Work_is_shared_when_a_node_joins_and_handed_over_when_it_leaves_and_never_has_two_owners()
    {
        var (one, other) = (Join(), Join());
        await BeatAsync(1, one);
        Assert.All(Places, place => Assert.True(one.OwnsLink(place)));

        await BeatAsync(3, other, one);
        Assert.All(Places, place => Assert.NotEqual(one.OwnsLink(place), other.OwnsLink(place)));
        Assert.All(Enum.GetValues<SoleJob>(), job => Assert.NotEqual(one.OwnsJob(job), other.OwnsJob(job)));
        Assert.InRange(Places.Count(one.OwnsLink), 70, 130);

        await one.LeaveAsync();
        await BeatAsync(1, other);
        Assert.All(Places, place => Assert.True(other.OwnsLink(place)));
    }

    [Fact]
    public async Task A_paused_node_loses_its_lease_before_the_other_takes_over_and_its_locks_go_too()
    {
        var (paused, other) = (Join(), Join());
        await BeatAsync(4, paused, other);
        await using var stuck = await _nodes[0]
            .Store.DataSource.OpenConnectionAsync(TestContext.Current.CancellationToken);
        ((Npgsql.NpgsqlConnection)stuck).Execute("begin; select from head for update");
        var writing = _nodes[1].Writer.CommitAsync("test", change => change.Audit(new("test", "")));

        await BeatAsync(6, other);
        Assert.DoesNotContain(Places, paused.OwnsLink);
        Assert.InRange(Places.Count(other.OwnsLink), 70, 130);
        Assert.False(writing.IsCompleted);

        await BeatAsync(3, other);
        Assert.All(Places, place => Assert.True(other.OwnsLink(place)));
        await writing;
        Assert.ThrowsAny<Npgsql.NpgsqlException>(() => ((Npgsql.NpgsqlConnection)stuck).Execute("commit"));
        await Assert.ThrowsAsync<StoreException>(paused.BeatAsync);
        await BeatAsync(4, paused, other);
        Assert.InRange(Places.Count(paused.OwnsLink), 70, 130);
    }

    [Fact]
    public async Task A_tunnel_belongs_to_the_node_that_it_reached_last_once_the_other_has_let_go()
    {
        Membership[] both = [Join(), Join()];
        await BeatAsync(4, both);
        foreach (var (reached, left) in new[] { (both[0], both[1]), (both[1], both[0]) })
        {
            var claiming = reached.ClaimTunnelAsync(Places[0], TestContext.Current.CancellationToken);
            while (!claiming.IsCompleted)
            {
                await BeatAsync(1, both);
            }

            Assert.Equal((true, true, false), (await claiming, reached.OwnsLink(Places[0]), left.OwnsLink(Places[0])));
        }
    }

    private Membership Join()
    {
        var store = new PostgresStore(_schema.ConnectionString, _clock);
        var claims = new TunnelClaimIndex();
        var memory = new StoreMemory(store, claims);
        var writer = memory.Writer(_clock);
        _nodes.Add((store, new(store, claims, memory.Feed, writer, _clock, $"node {_nodes.Count}"), writer));
        return _nodes[^1].Member;
    }

    private async Task BeatAsync(int seconds, params Membership[] members)
    {
        for (var second = 0; second < seconds; second++)
        {
            _clock.Advance(Membership.Period);
            foreach (var member in members)
            {
                await member.BeatAsync();
                Assert.All(Places, place => Assert.InRange(_nodes.Count(node => node.Member.OwnsLink(place)), 0, 1));
            }
        }
    }
}
