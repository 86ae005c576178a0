using System.Security.Cryptography;
using System.Text;

namespace Sep2.Fleet;

/// <param name="Head">The hash of the last entry that holds. Keep it elsewhere: it vouches for all before it.</param>
/// <param name="Fault">The first thing that is wrong.</param>
public sealed record ChainVerdict(bool Intact, long Entries, string? Head, string? Fault)
{
    /// <summary>The time of the oldest entry.</summary>
    public DateTimeOffset? Beginning { get; init; }

    /// <summary>How many signatures were checked and hold.</summary>
    public int Signatures { get; init; }

    /// <summary>When the oldest of them was made.</summary>
    public DateTimeOffset? FirstSigned { get; init; }

    /// <summary>When the newest of them was made.</summary>
    public DateTimeOffset? LastSigned { get; init; }

    /// <summary>The fingerprints of keys that have signed and that this node does not have. Their signatures prove nothing.</summary>
    public IReadOnlyList<string>? UnknownKeys { get; init; }
}

/// <summary>Each entry's hash covers the entry and its predecessor's hash. The store links entries as it commits them.</summary>
public static class AuditChain
{
    private const int Batch = 1000;

    /// <param name="head">The last entry's hash, empty in a new store. It moves on with each entry.</param>
    public static ArchivedRecord Link(ArchivedRecord record, ref string head)
    {
        if (record is not AuditEntry entry)
        {
            return record;
        }

        entry = entry with { Previous = head };
        return entry with { Hash = head = HashOf(entry) };
    }

    /// <param name="expected">A hash noted earlier, which must still be in the chain. It shows a rewritten or shortened trail.</param>
    public static async Task<ChainVerdict> VerifyAsync(IFleetStore store, string? expected)
    {
        while (true)
        {
            // Pruning may move the chain's beginning while it is being read.
            var anchor = await store.FindArchivedAsync(AuditAnchor.Place) as AuditAnchor;
            var verdict = await VerifyAsync(store, anchor, expected);
            if (verdict.Intact || anchor == await store.FindArchivedAsync(AuditAnchor.Place))
            {
                return verdict;
            }
        }
    }

    private static async Task<ChainVerdict> VerifyAsync(IFleetStore store, AuditAnchor? anchor, string? expected)
    {
        var (count, head, vouched) = (0L, anchor?.Hash ?? "", anchor is null);
        var found =
            expected is null || (anchor is not null && head.Equals(expected, StringComparison.OrdinalIgnoreCase));
        for (
            string? position = null;
            await store.ReadArchiveAsync(new(AuditEntry.Folder) { After = position, Limit = Batch }) is [_, ..] batch;

        )
        {
            foreach (var entry in batch.Cast<AuditEntry>())
            {
                if (FaultOf(entry, head) is { } fault)
                {
                    return new(false, count, OrNull(head), fault);
                }

                (count, head, position) = (count + 1, entry.Hash, entry.Position());
                found |= head.Equals(expected, StringComparison.OrdinalIgnoreCase);
                vouched = vouched || (entry.Action == AuditAnchor.Action && entry.Detail == anchor!.Entry().Detail);
            }
        }

        var orExpired = anchor is null ? "" : "it has expired, or ";
        var flaw = (vouched, found) switch
        {
            (false, _) => "The trail's beginning is missing, and no entry says that it expired.",
            (_, false) => $"The expected hash is not in the chain: {orExpired}the trail was shortened or rewritten.",
            _ => null,
        };
        return new(flaw is null, count, OrNull(head), flaw);
    }

    /// <returns>Null if the entry is as it was written, and follows the one with this hash.</returns>
    public static string? FaultOf(AuditEntry entry, string previous)
    {
        var brokenLink = entry.Previous == previous ? null : "follows an entry that is missing or was changed";
        var fault = entry.Hash == HashOf(entry) ? brokenLink : "was changed";
        return fault is null ? null : $"Entry {entry.Position()} of {entry.Changed.Time.Rfc3339()} {fault}.";
    }

    private static string? OrNull(string hash) => hash.Length == 0 ? null : hash;

    // Each field has its length in front, so that text cannot move from one to the next. An entry of format 1 has no changes.
    private static string HashOf(AuditEntry entry)
    {
        string[] fields =
        [
            entry.Previous,
            entry.Position(),
            $"{entry.Changed.Time.ToUnixTimeMilliseconds()}",
            entry.Actor,
            entry.Action,
            $"{entry.Device}",
            $"{entry.Group}",
            $"{entry.Control}",
            entry.Detail,
            .. (entry.Changes ?? []).SelectMany(change => new[] { change.Field, change.Old ?? "", change.New ?? "" }),
        ];
        return Convert.ToHexStringLower(
            SHA256.HashData(
                Encoding.UTF8.GetBytes(
                    string.Concat(fields.Select(field => $"{Encoding.UTF8.GetByteCount(field)}:{field}"))
                )
            )
        );
    }
}

/// <summary>The last entry that has expired, from which the chain goes on. An entry in the chain vouches for it.</summary>
[StoredAs("auditAnchor")]
public sealed record AuditAnchor(string Position, string Hash) : ArchivedRecord
{
    internal const string Place = "audit-anchor";
    internal const string Action = "audit.pruned";

    public override string Path() => Place;

    internal AuditEntry Entry() => new(Action, $"entries up to {Position} expired; the last had the hash {Hash}");
}
