using Npgsql;

namespace Sep2.Storage;

/// <summary>Deletes the oldest batches of the feed, with the pages of their large changes.</summary>
internal static class FeedTrimming
{
    /// <summary>A node loads the fleet afresh sooner than it reads this much. A state's envelopes would leave 25 GB in six hours.</summary>
    public const long MostBytes = 1L << 30;

    /// <summary>It is kept whatever its size, so that a failover of the database costs no node its place.</summary>
    public static readonly TimeSpan LeastLength = TimeSpan.FromMinutes(10);

    // Ages are measured back from the newest batch, so that an outage of the database uses none of them up.
    private const string Trim = """
        with first_too_many as (
            select last from (
                select last, newest - written as age, sum(bytes) over (order by last desc) as bytes
                from (
                    select last, written, (select written from feed order by last desc limit 1) as newest,
                        octet_length(content)
                            + coalesce((select sum(octet_length(content)) from prepared_pages where change = prepared), 0) as bytes
                    from feed
                ) sized
            ) summed
            where age > $1 or (age > $2 and bytes > $3) order by last desc limit 1
        ), trimmed as (
            delete from feed where last <= (select last from first_too_many) returning prepared
        )
        delete from prepared_pages
        where change in (select prepared from trimmed) and change not in (select change from unmerged_pages)
        """;

    public static void Run(NpgsqlConnection connection, TimeSpan length, long mostBytes = MostBytes)
    {
        using var trim = connection.Command(Trim, length, LeastLength, mostBytes).Unhurried();
        trim.ExecuteNonQuery();
    }
}
