using Microsoft.Extensions.DependencyInjection;
using Npgsql;
using Sep2.Faults;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Storage;

/// <summary>The store behind a real PgBouncer.</summary>
public sealed class PoolerTests : IDisposable
{
    private readonly ScratchSchema _schema = new();
    private PgBouncer? _pooler;

    public void Dispose()
    {
        _pooler?.Dispose();
        _schema.Dispose();
    }

    [Fact]
    public async Task In_session_mode_the_server_starts_twice_with_all_tables_in_its_own_schema()
    {
        await using var rig = await MemoryRig.StartAsync(
            $"--Storage:Postgres={await PooledAsync("pool_mode = session")}"
        );
        var client = await rig.RegisterAsync("pv");
        await (await rig.MeterAsync(client))(1500, 0);

        await rig.RestartAsync();

        // Each read takes a connection that an earlier one has given back to the pool.
        for (var read = 0; read < 3; read++)
        {
            Assert.Equal([1500], await rig.Api.ValuesAsync("pv"));
        }

        await rig
            .Services.GetRequiredService<PostgresStore>()
            .KeepUpAsync(rig.Clock.GetUtcNow(), TimeSpan.FromHours(1));
        Assert.Equal(2L, _schema.Run($"select count(*) from {_schema.Name}.qrtz_triggers"));
        Assert.Equal(
            0L,
            _schema.Run(
                "select count(*) from pg_tables where schemaname = 'public' and tablename in ('head', 'qrtz_triggers')"
            )
        );
    }

    [Fact]
    public async Task A_silent_node_loses_its_lock_also_where_the_pooler_adds_to_the_names_of_sessions()
    {
        var pooled = await PooledAsync("application_name_add_host = 1");
        await using var store = new PostgresStore(pooled, TimeProvider.System);
        var silentNode = Key.New();
        using var silent = new Database(pooled, silentNode);
        using var stuck = silent.OpenForWriting();
        stuck.Execute("begin; select from head for update");

        using var nodes = new NodeTable(store.Database, store.Node, "survivor");
        await nodes.EvictAsync(new(silentNode, "silent", Beat: 0, Applied: 0));

        var change = new Change("test", DateTimeOffset.UtcNow);
        change.Audit(new("test", "after the eviction"));
        Assert.True(await store.TryCommitAsync(change));
        Assert.ThrowsAny<NpgsqlException>(() => stuck.Execute("commit"));
    }

    [Theory]
    [InlineData("server_round_robin = 0")]
    [InlineData("server_round_robin = 1")]
    public async Task Transaction_mode_is_refused_before_anything_is_stored(string choice)
    {
        var pooled = await PooledAsync("pool_mode = transaction", choice);

        var refusal = Assert.Throws<StoreException>(() => new PostgresStore(pooled, TimeProvider.System));

        Assert.Contains("Set its pool_mode to session", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(0L, _schema.Run($"select count(*) from pg_namespace where nspname = '{_schema.Name}'"));
    }

    private async Task<string> PooledAsync(params string[] settings)
    {
        var direct = new NpgsqlConnectionStringBuilder(_schema.ConnectionString);
        Assert.SkipUnless(File.Exists(PgBouncer.Program), "PgBouncer is not installed.");
        Assert.SkipUnless(direct.Password is null, "The test's PgBouncer logs in without a password.");
        _pooler = new($"host={direct.Host} port={direct.Port}", direct.Username!, settings);
        await _pooler.StartAsync();
        return $"{direct};Host=127.0.0.1;Port={_pooler.Port}";
    }
}
