namespace Sep2.Storage;

/// <summary>An engine's table, as a map inside one transaction. The rules of a commit are written once, on top of it.</summary>
internal interface IRows<T>
    where T : class
{
    T? Find(string key);

    bool Contains(string key) => Find(key) is not null;

    void Put(string key, T row);

    void Delete(string key);

    List<string> KeysBelow(string folder);
}

internal sealed record RecordRow(long Sequence, string[] Claims, byte[] Json);

/// <param name="Perishes">For a record that expires with the raw readings: when it was written, in ticks.</param>
internal sealed record ArchiveRow(long Rank, string? Alias, long? Perishes, byte[] Json)
{
    public static ArchiveRow Of(ArchivedRecord record, byte[] json) =>
        new(record.Recency(), record.Alias(), record.IsRaw() ? record.Changed.Time.UtcTicks : null, json);

    /// <summary>Which row stands once this one is written over <paramref name="held"/>.</summary>
    public ArchiveRow Over(ArchiveRow? held) => held?.Rank > Rank ? held : this;
}

/// <summary>The last commit's sequence, and the last audit entry's hash.</summary>
internal readonly record struct Head(long Sequence, string AuditHash)
{
    public static Head Empty { get; } = new(0, "");
}
