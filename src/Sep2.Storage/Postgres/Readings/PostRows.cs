using Npgsql;

namespace Sep2.Storage;

/// <summary>What one device has sent in one batch. It is decoded only as far as it is asked for.</summary>
internal sealed record Post(Key Device, long Id, byte[] Content)
{
    /// <summary>Of each document, the version that stands.</summary>
    /// <param name="posts">Each device's are in the order of their arrival.</param>
    public static IEnumerable<DeviceDocument> NewestDocuments(IEnumerable<Post> posts) =>
        posts
            .SelectMany(post => post.Documents())
            .Reverse()
            .GroupBy(document => (document.Device, document.Name), (_, same) => same.MaxBy(document => document.AsOf)!);

    public List<DeviceReading> Readings()
    {
        using var reader = Bytes.Reader(Content);
        return reader.ReadReadings();
    }

    private List<DeviceDocument> Documents()
    {
        using var reader = Bytes.Reader(Content);
        reader.ReadReadings();
        return reader.ReadList(() => reader.ReadDocument(Device));
    }
}

/// <summary>The table <c>posts</c>, where readings and current documents are stored first: one row for a post, instead of one for each series.</summary>
internal static class PostRows
{
    public const string Columns = "device, id, content";

    public static void Insert(NpgsqlBatch batch, List<StoredChange> stored)
    {
        var readings = stored.SelectMany(one => one.Change.Readings).ToLookup(found => found.Device);
        var documents = stored.SelectMany(one => one.Documents()).ToLookup(document => document.Device);
        var devices = readings.Select(same => same.Key).Union(documents.Select(same => same.Key)).ToList();
        if (devices.Count == 0)
        {
            return;
        }

        batch.Add(
            "insert into posts (device, content) select * from unnest($1, $2)",
            devices.Column(device => (long)device.Bits),
            devices.Column(device =>
                Bytes.Of(writer =>
                {
                    writer.WriteReadings([.. readings[device]]);
                    writer.WriteList([.. documents[device]], writer.WriteDocument);
                })
            )
        );
    }

    public static Post Read(NpgsqlDataReader row) => new(row.Key(0), row.GetInt64(1), row.Bytes(2));

    /// <summary>Each device's are in the order of their arrival.</summary>
    public static Task<List<Post>> OfAsync(NpgsqlConnection connection, IEnumerable<Key> devices) =>
        connection.ListAsync(
            Read,
            $"select {Columns} from posts where device = any($1) order by device, id",
            devices.Column(device => (long)device.Bits)
        );
}
