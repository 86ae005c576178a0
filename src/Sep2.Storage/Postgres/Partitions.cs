using System.Globalization;
using Npgsql;

namespace Sep2.Storage;

/// <summary>The partitions of one table of runs, each named after its first day. No commit ever waits for one to be made.</summary>
internal sealed record Partitions(string Table, TimeSpan Span)
{
    private const long Lock = 0x5E92_2030_5000_0002;
    private const string DayFormat = "yyyyMMdd";

    /// <summary>The times that get a partition. The rest stay in the default one.</summary>
    public static Interval Plausible(DateTimeOffset now) => new(now.AddYears(-5), now.AddDays(28));

    /// <summary>Makes those that the window lacks, and those for which rows wait in the default one.</summary>
    public void Prepare(NpgsqlConnection connection, Interval window, DateTimeOffset now)
    {
        var starts = new List<DateTimeOffset>();
        for (var start = window.Start.Floor(Span); start < window.End; start += Span)
        {
            starts.Add(start);
        }

        Prepare(connection, starts, now);
    }

    /// <summary>The same for the partitions with these starts.</summary>
    public void Prepare(NpgsqlConnection connection, List<DateTimeOffset> starts, DateTimeOffset now)
    {
        var waiting = connection
            .Rows(
                row => new DateTimeOffset(row.GetInt64(0), TimeSpan.Zero),
                $"select distinct time - time % $1 from {Table}_other where time >= $2 and time < $3",
                Span.Ticks,
                Plausible(now).Start.UtcTicks,
                Plausible(now).End.UtcTicks
            )
            .ToList();

        foreach (var start in waiting.Union(starts).Except(Existing(connection)))
        {
            Briefly(connection, () =>
            {
                if (!Existing(connection).Contains(start))
                {
                    Create(connection, start);
                }
            });
        }
    }

    /// <summary>Inside the caller's transaction.</summary>
    public void Create(NpgsqlConnection connection, DateTimeOffset start)
    {
        var (name, from, to) = (NameOf(start), start.UtcTicks, (start + Span).UtcTicks);
        using var command = connection
            .Command(
                $"""
                lock table {Table}_other;
                create table {name} (like {Table} including all);
                with moved as (delete from {Table}_other where time >= {from} and time < {to} returning *) insert into {name} select * from moved;
                alter table {Table} attach partition {name} for values from ({from}) to ({to})
                """
            )
            .Unhurried();
        command.ExecuteNonQuery();
    }

    /// <summary>Drops those that end by the time.</summary>
    /// <param name="onlyEmpty">A late reading may have come since the partition was emptied.</param>
    /// <returns>How many readings went.</returns>
    public long Drop(NpgsqlConnection connection, DateTimeOffset before, bool onlyEmpty)
    {
        var dropped = 0L;
        foreach (var name in Existing(connection).Where(start => start + Span <= before).Select(NameOf))
        {
            var rows = connection.Rows(row => row.GetInt64(0), $"select coalesce(sum(count), 0) from {name}").Single();
            Briefly(connection, () =>
            {
                connection.Execute($"lock table only {Table}, {name}");
                if (!onlyEmpty || !connection.Rows(_ => true, $"select from {name} limit 1").Any())
                {
                    connection.Execute($"drop table {name}");
                    dropped += rows;
                }
            });
        }

        return dropped;
    }

    public List<DateTimeOffset> Existing(NpgsqlConnection connection) =>
        [
            .. connection
                .Rows(
                    row => row.GetString(0),
                    "select relname from pg_inherits join pg_class on oid = inhrelid where inhparent = to_regclass($1)",
                    Table
                )
                .Select(name =>
                    DateTimeOffset.TryParseExact(
                        name[(name.LastIndexOf('_') + 1)..],
                        DayFormat,
                        CultureInfo.InvariantCulture,
                        DateTimeStyles.AssumeUniversal,
                        out var start
                    )
                        ? start
                        : (DateTimeOffset?)null
                )
                .OfType<DateTimeOffset>(),
        ];

    // Commits queue behind a lock that is waited for. If a backup is in the way, the next run does the work.
    public static void Briefly(NpgsqlConnection connection, Action change)
    {
        try
        {
            using var transaction = connection.BeginTransaction();
            connection.Execute($"select pg_advisory_xact_lock({Lock}); set local lock_timeout = '500ms'");
            change();
            transaction.Commit();
        }
        catch (PostgresException busy)
            when (busy.SqlState is PostgresErrorCodes.LockNotAvailable or PostgresErrorCodes.DeadlockDetected) { }
    }

    private string NameOf(DateTimeOffset start) => $"{Table}_{start.ToString(DayFormat, CultureInfo.InvariantCulture)}";
}
