using System.Data;
using Npgsql;

namespace Sep2.Storage;

/// <summary>Reads one moment of a store on PostgreSQL, in either format, without changing it.</summary>
internal static class PostgresExport
{
    private const int ReadingsPerChunk = 256;
    private const int PostsPerStep = 1000;

    private static readonly RunTable[] Tables = [RunTable.Raw, RunTable.Intervals];

    /// <summary>A later entry replaces an earlier one's reading.</summary>
    public static IEnumerable<StoreEntry> Entries(NpgsqlConnection connection, int format)
    {
        var unmoved = Format1Readings.AreLeft(connection) ? Tables : [];

        // The lock comes before the snapshot is taken, so that no table or partition is made or dropped under it.
        using var snapshot = connection.BeginTransaction(IsolationLevel.RepeatableRead);
        var locked = Tables
            .Select(runs => format == 1 ? Format1Readings.NameFor(runs) : runs.Name)
            .Concat(unmoved.Select(Format1Readings.RenamedFor));
        connection.Execute($"lock table {string.Join(", ", locked)} in access share mode");
        var view = format == 1 ? new([]) : PostgresPages.View(connection);
        IEnumerable<(string, byte[])> RowsOf(string table) =>
            connection.Rows(row => (row.GetString(0), row.Bytes(1)), $"select path, json from {table} order by path");

        var readings =
            format == 1
                ? Tables.SelectMany(runs => Format1Rows(connection, Format1Readings.NameFor(runs), runs))
                : Telemetry(connection, unmoved);
        var entries = connection
            .Rows<StoreEntry>(row => new StoreEntry.Start(Sql.ReadHead(row)), "select sequence, audit_hash from head")
            .Concat(view.Live(RowsOf("records")).Select(row => new StoreEntry.Live(row.Json)))
            .Concat(view.Archived(RowsOf("archive")).Select(json => new StoreEntry.Archived(json)))
            .Concat(readings);
        foreach (var entry in entries)
        {
            yield return entry;
        }
    }

    private static IEnumerable<StoreEntry> Telemetry(NpgsqlConnection connection, RunTable[] unmoved)
    {
        var runs = Tables.SelectMany(table =>
            connection
                .Rows(RunTable.Read, $"select {RunTable.Columns} from {table.Name} order by device, series, time")
                .Select(run => new StoreEntry.Readings(
                    run.Device,
                    run.Series,
                    table == RunTable.Intervals,
                    ReadingChunk.Encode(run.Readings())
                ))
        );
        var posts = connection
            .Rows(PostRows.Read, $"select {PostRows.Columns} from posts order by device, id")
            .Chunk(PostsPerStep)
            .SelectMany(some =>
                Post.NewestDocuments(some)
                    .Select(StoreEntry (document) => new StoreEntry.Archived(CurrentDocuments.RowOf(document).Row.Json))
                    .Concat(BySeries(some.SelectMany(post => post.Readings()), RunTable.Raw))
            );
        return unmoved
            .SelectMany(table => Format1Rows(connection, Format1Readings.RenamedFor(table), table))
            .Concat(runs)
            .Concat(posts)
            .Concat(PostgresActivity.All(connection).Select(batch => new StoreEntry.Activity(batch)));
    }

    private static IEnumerable<StoreEntry> Format1Rows(NpgsqlConnection connection, string table, RunTable runs) =>
        connection
            .Rows(Format1Readings.Read, $"select {Format1Readings.Columns} from {table} order by device, series, time")
            .Chunk(ReadingsPerChunk)
            .SelectMany(some => BySeries(some, runs));

    private static IEnumerable<StoreEntry> BySeries(IEnumerable<DeviceReading> readings, RunTable runs) =>
        readings
            .GroupBy(found => (found.Device, found.Series), found => found.Reading)
            .Select(same => new StoreEntry.Readings(
                same.Key.Device,
                same.Key.Series,
                runs == RunTable.Intervals,
                ReadingChunk.Encode(ReadingChunk.Merged([], same))
            ));
}
