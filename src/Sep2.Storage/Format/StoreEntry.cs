namespace Sep2.Storage;

/// <summary>A piece of a store's contents, in a form that belongs to no engine. A backup is a row of these.</summary>
internal abstract record StoreEntry
{
    private const int ArchivedBytesPerBatch = 8 << 20;

    private StoreEntry() { }

    /// <summary>A batch ends early where archived records are large, so that a restore never holds a whole firmware file.</summary>
    public static IEnumerable<StoreEntry[]> InBatches(IEnumerable<StoreEntry> entries, int most)
    {
        List<StoreEntry> batch = [];
        var bytes = 0;
        foreach (var entry in entries)
        {
            batch.Add(entry);
            bytes += entry is Archived archived ? archived.Json.Length : 0;
            if (batch.Count == most || bytes >= ArchivedBytesPerBatch)
            {
                yield return [.. batch];
                batch.Clear();
                bytes = 0;
            }
        }

        if (batch.Count > 0)
        {
            yield return [.. batch];
        }
    }

    /// <summary>The first entry of every copy of a store.</summary>
    public sealed record Start(Head Head) : StoreEntry;

    public sealed record Live(byte[] Json) : StoreEntry;

    public sealed record Archived(byte[] Json) : StoreEntry;

    /// <param name="Chunk">See <see cref="ReadingChunk"/>.</param>
    public sealed record Readings(Key Device, Series Series, bool RolledUp, byte[] Chunk) : StoreEntry;

    /// <summary>They come in the order of their positions.</summary>
    public sealed record Activity(ActivityBatch Batch) : StoreEntry;
}
