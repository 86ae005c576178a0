namespace Sep2.Pki;

/// <param name="Action">Such as <c>pki.issued</c>.</param>
public sealed record PkiAction(DateTimeOffset Time, string Actor, string Action, string Detail)
{
    /// <summary>Of the one certificate that it concerns, by which the audit trail names that certificate's device.</summary>
    public string? Lfdi { get; init; }
}

/// <summary>Actions that wait for the audit trail, one file each. A command cannot open the store, which the server holds.</summary>
public sealed class AuditSpool(string folder, TimeProvider clock)
{
    private static long _count;

    /// <summary>The actor of a command: the account under which it runs.</summary>
    public static string LocalUser => $"cli:{Environment.UserName}";

    public void Add(string actor, string action, string detail, string? lfdi = null)
    {
        var now = clock.GetUtcNow();
        var name = $"{now.UtcTicks:D19}-{Interlocked.Increment(ref _count):D9}-{Guid.NewGuid():N}.json";
        PkiFile.Write(
            Path.Combine(folder, name),
            RecordFormat.Write(new PkiAction(now, actor, action, detail) { Lfdi = lfdi }),
            secret: false,
            overwrite: false
        );
    }

    /// <summary>Hands over what waits, oldest first, and forgets it only afterwards. A crash in between repeats entries, and loses none.</summary>
    public async Task DrainAsync(Func<IReadOnlyList<PkiAction>, Task> commit)
    {
        foreach (
            var files in (Directory.Exists(folder) ? Directory.GetFiles(folder, "*.json") : [])
                .Order(StringComparer.Ordinal)
                .Chunk(500)
        )
        {
            // Entries that could not be deleted would be committed again every second, so find that out first.
            await File.Create(Path.Combine(folder, ".probe"), 1, FileOptions.DeleteOnClose).DisposeAsync();
            await commit(Array.ConvertAll(files, Read));
            Array.ForEach(files, File.Delete);
        }
    }

    private PkiAction Read(string path)
    {
        var text = File.ReadAllText(path);
        try
        {
            return RecordFormat.Read<PkiAction>(text);
        }
        catch (FormatException)
        {
            return new(clock.GetUtcNow(), "unknown", "pki.unreadable", PeerText.Printable(text, 1000));
        }
    }
}
