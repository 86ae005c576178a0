using System.Text;
using System.Text.Json;

namespace Sep2.Admin;

/// <summary>What a node has vouched for: the trail from its oldest entry to its head.</summary>
/// <param name="Position">Of the entry that was the head.</param>
/// <param name="Time">Of that entry.</param>
/// <param name="Beginning">The time of the oldest entry that had not expired.</param>
internal sealed record SignedHead(
    string Position,
    string Hash,
    DateTimeOffset Time,
    DateTimeOffset Beginning,
    DateTimeOffset Signed
)
{
    /// <summary>The bytes that are signed. Their first line keeps them apart from any other use of the key.</summary>
    public byte[] Statement() =>
        Encoding.UTF8.GetBytes(
            $"sep2 audit head 1\n{Position}\n{Hash}\n{Time.ToUnixTimeMilliseconds()}\n{Beginning.ToUnixTimeMilliseconds()}\n{Signed.ToUnixTimeMilliseconds()}\n"
        );
}

/// <summary>A key's last signature of one day. It replaces that day's earlier ones, for which the chain vouches.</summary>
/// <param name="Key">The public key's fingerprint.</param>
[StoredAs("auditSignature")]
internal sealed record AuditSignature(SignedHead Head, string Key, byte[] Signature) : ArchivedRecord
{
    public const string Folder = "audit-signature/";

    public override string Path() => $"{Folder}{Head.Signed.UtcDateTime.Date.Ticks:x16}-{Key}";

    public override Lane Lane() => Fleet.Lane.Telemetry;
}

/// <summary>The head that this node signed last. It is outside the database, so that entries cannot vanish with their signatures.</summary>
public sealed class AuditHeadFile(string dataDirectory)
{
    internal string Location { get; } = Path.Combine(dataDirectory, "audit.head");

    public void Delete() => File.Delete(Location);

    /// <exception cref="IOException">The file is damaged, or cannot be read.</exception>
    internal SignedHead? Read()
    {
        try
        {
            return File.Exists(Location)
                ? JsonSerializer.Deserialize<SignedHead>(File.ReadAllBytes(Location), JsonSerializerOptions.Strict)
                : null;
        }
        catch (JsonException damage)
        {
            throw new IOException(
                $"{Location} is damaged. Verify the trail against a backup, and then delete the file.",
                damage
            );
        }
    }

    internal void Write(SignedHead head)
    {
        var draft = $"{Location}.tmp";
        using (var file = File.Create(draft))
        {
            JsonSerializer.Serialize(file, head, JsonSerializerOptions.Strict);
            file.Flush(flushToDisk: true);
        }

        File.Move(draft, Location, overwrite: true);
    }
}
