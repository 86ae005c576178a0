using Npgsql;

namespace Sep2.Storage;

internal sealed record NodeRow(Key Id, string Name, long Beat, long Applied);

/// <summary>What a node learns with each beat.</summary>
/// <param name="Slots">Its own.</param>
/// <param name="Head">The store's last commit.</param>
internal sealed record ClusterState(IReadOnlyList<NodeRow> Nodes, IReadOnlyList<int> Slots, long Head)
{
    public const int SlotCount = 256;

    public int FairShare => (SlotCount + Nodes.Count - 1) / Nodes.Count;
}

/// <summary>The tables of nodes and slots, on a connection of their own, so that no load on the pool delays a beat.</summary>
internal sealed class NodeTable(Database database, Key node, string name) : IDisposable
{
    private const int TimeoutSeconds = 3;

    private NpgsqlConnection? _connection;

    private long Id => (long)node.Bits;

    /// <summary>Shows that the node lives, frees the slots that it has let go, and takes free ones up to its share.</summary>
    public Task<ClusterState> BeatAsync(long applied, int[] released) =>
        UsingAsync(async batch =>
        {
            batch.Add(
                "insert into nodes values ($1, $2, nextval('beats'), $3) on conflict (id) do update set beat = excluded.beat, applied = excluded.applied",
                Id,
                name,
                applied
            );
            batch.Add("update slots set node = null where node = $1 and slot = any($2)", Id, released);
            batch.Add(
                """
                update slots set node = $1 where slot = any(array(
                    select slot from slots where node is null order by slot
                    limit greatest(0, (select ceil($2::numeric / count(*)) from nodes) - (select count(*) from slots where node = $1)) for update skip locked))
                """,
                Id,
                ClusterState.SlotCount
            );
            batch.Add("select id, name, beat, applied from nodes");
            batch.Add("select slot from slots where node = $1 order by slot", Id);
            batch.Add("select sequence from head");
            await using var reader = await batch.ExecuteReaderAsync();
            return new ClusterState(
                await reader.ListAsync(row => new NodeRow(
                    new((ulong)row.GetInt64(0)),
                    row.GetString(1),
                    row.GetInt64(2),
                    row.GetInt64(3)
                )),
                await reader.ListAsync(row => row.GetInt32(0)),
                (await reader.ListAsync(row => row.GetInt64(0)))[0]
            );
        });

    /// <summary>Frees a silent node's slots, unless it has beaten again. Its sessions go too, since one may hold the head's lock.</summary>
    public Task EvictAsync(NodeRow silent) =>
        UsingAsync(batch =>
        {
            batch.Add(
                "select pg_terminate_backend(pid) from pg_stat_activity where application_name = $1 and usename = current_user",
                Database.SessionsOf(silent.Id)
            );
            batch.Add("delete from nodes where id = $1 and beat = $2", (long)silent.Id.Bits, silent.Beat);
            return batch.ExecuteNonQueryAsync();
        });

    public Task LeaveAsync() =>
        UsingAsync(batch =>
        {
            batch.Add("delete from nodes where id = $1", Id);
            return batch.ExecuteNonQueryAsync();
        });

    public void Dispose() => Interlocked.Exchange(ref _connection, null)?.Dispose();

    private async Task<T> UsingAsync<T>(Func<NpgsqlBatch, Task<T>> use)
    {
        try
        {
            await using var batch = new NpgsqlBatch(_connection ??= await database.Source.OpenConnectionAsync())
            {
                Timeout = TimeoutSeconds,
            };
            return await use(batch);
        }
        catch (Exception cause) when (Database.IsFailure(cause))
        {
            Dispose();
            throw database.Failure(cause);
        }
    }
}
