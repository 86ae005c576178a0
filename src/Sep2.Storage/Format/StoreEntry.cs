namespace Sep2.Storage;

/// <summary>A piece of a store's contents, in a form that belongs to no engine. A backup is a row of these.</summary>
internal abstract record StoreEntry
{
    private StoreEntry() { }

    /// <summary>The first entry of every copy of a store.</summary>
    public sealed record Start(Head Head) : StoreEntry;

    public sealed record Live(byte[] Json) : StoreEntry;

    public sealed record Archived(byte[] Json) : StoreEntry;

    /// <param name="Chunk">See <see cref="ReadingChunk"/>.</param>
    public sealed record Readings(Key Device, Series Series, bool RolledUp, byte[] Chunk) : StoreEntry;

    /// <summary>They come in the order of their positions.</summary>
    public sealed record Activity(ActivityBatch Batch) : StoreEntry;
}
