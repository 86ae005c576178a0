namespace Sep2.Fleet;

public sealed class AuditTrail(IFleetStore store)
{
    /// <summary>The actor of what the server does by itself.</summary>
    public const string Server = "server";

    private const int Batch = 1000;
    private const int MaxScanned = 50_000;

    /// <summary>
    /// A page of the entries beyond <paramref name="position"/> that match, and the position to go on from. A filter
    /// that matches little can give a short page that is not the last.
    /// </summary>
    public async Task<(IReadOnlyList<AuditEntry> Entries, string? Next)> ReadAsync(
        string? position,
        bool newestFirst,
        int limit,
        Func<AuditEntry, bool> matches
    )
    {
        var found = new List<AuditEntry>();
        for (var scanned = 0; scanned < MaxScanned; scanned += Batch)
        {
            var batch = await store.ReadArchiveAsync(
                new(AuditEntry.Folder)
                {
                    After = newestFirst ? null : position,
                    Before = newestFirst ? position : null,
                    Descending = newestFirst,
                    Limit = Batch,
                }
            );
            foreach (var entry in batch.Cast<AuditEntry>())
            {
                if (matches(entry))
                {
                    if (found.Count == limit)
                    {
                        return (found, position);
                    }

                    found.Add(entry);
                }

                position = entry.Position();
            }

            if (batch.Count < Batch)
            {
                return (found, null);
            }
        }

        return (found, position);
    }
}
