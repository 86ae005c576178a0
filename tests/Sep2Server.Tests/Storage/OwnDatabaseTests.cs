using Npgsql;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Storage;

/// <summary>What an administrator does to a whole database. Each test has one of its own.</summary>
public sealed class OwnDatabaseTests : IAsyncLifetime
{
    private readonly ScratchSchema _server = new();
    private bool _isCreated;

    private string ConnectionString => $"{_server.ConnectionString};Database={_server.Name};Search Path=sep2";

    public ValueTask InitializeAsync()
    {
        _server.Run($"create database {_server.Name}");
        _isCreated = true;
        return default;
    }

    public ValueTask DisposeAsync()
    {
        if (_isCreated)
        {
            _server.Run($"drop database {_server.Name} with (force)");
        }

        _server.Dispose();
        return default;
    }

    [Fact]
    public async Task Every_table_has_a_replica_identity_so_the_server_works_under_a_publication_of_all_tables()
    {
        Run("create publication everything for all tables");
        await using var rig = await MemoryRig.StartAsync($"--Storage:Postgres={ConnectionString}");

        var post = await rig.MeterAsync(await rig.RegisterAsync("pv"));
        await post(1000, 0);
        await post(1500, 0);
        await rig.Api.CancelAsync(await rig.Api.ControlAsync(""" "device": "pv" """, 60, """ "maxLimWPct": 50"""));
        await rig.RestartAsync();

        Assert.Equal([1500], await rig.Api.ValuesAsync("pv"));
        (await ReadinessAsync(rig)).Expect(200);
        Assert.Equal(true, Run("select exists (select from pg_publication_tables where tablename = 'qrtz_triggers')"));
        Assert.Equal(
            "",
            Run(
                """
                select coalesce(string_agg(tablename, ', '), '')
                from pg_publication_tables join pg_class on oid = format('%I.%I', schemaname, tablename)::regclass
                where relreplident <> 'f'
                    and not (relreplident = 'd' and exists (select from pg_index where indrelid = pg_class.oid and indisprimary))
                """
            )
        );
    }

    [Fact]
    public async Task A_node_is_not_ready_while_its_writes_fail_and_is_again_once_they_work()
    {
        await using var rig = await MemoryRig.StartAsync($"--Storage:Postgres={ConnectionString}");
        (await ReadinessAsync(rig)).Expect(200);

        Run("alter table head replica identity nothing; create publication everything for all tables");
        Assert.Contains(
            "replica identity",
            (await ReadinessAsync(rig)).ExpectProblem(503, null),
            StringComparison.Ordinal
        );

        Run("drop publication everything");
        (await ReadinessAsync(rig)).Expect(200);
    }

    [Fact]
    public async Task A_store_that_a_pooler_once_put_into_public_is_named_and_can_be_used()
    {
        await using (
            var first = await MemoryRig.StartAsync($"--Storage:Postgres={ConnectionString};Search Path=public")
        )
        {
            await first.Api.GroupAsync("vpp", 5);
        }

        Run("create schema sep2");

        var refusal = Assert.Throws<StoreException>(() => new PostgresStore(ConnectionString, TimeProvider.System));
        Assert.Contains("Search Path=public", refusal.Message, StringComparison.Ordinal);
        await using var store = new PostgresStore($"{ConnectionString};Search Path=public", TimeProvider.System);
        Assert.Contains((await store.ReadArchiveAsync(new("audit/"))).Cast<AuditEntry>(), entry =>
            entry.Action == "group.created"
        );
    }

    private static Task<JsonAnswer> ReadinessAsync(Rig rig) =>
        rig.Api.SendAsync(new HttpRequestMessage(HttpMethod.Get, "http://localhost/readyz"));

    private object? Run(string sql)
    {
        using var connection = new NpgsqlConnection($"{ConnectionString};Pooling=false;GSS Encryption Mode=Disable");
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
