using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Holds the audit trail against its hashes, its signatures, and the head that this node signed last.</summary>
internal sealed class AuditVerifier(IFleetStore store, PkiFolder pki, AuditHeadFile headFile, TimeProvider clock)
{
    // No setting lets an entry expire sooner.
    private static readonly TimeSpan ShortestLife = TimeSpan.FromDays(731);

    /// <param name="expected">A hash noted earlier, which must still be in the chain.</param>
    public async Task<ChainVerdict> VerifyAsync(string? expected)
    {
        var chain = await AuditChain.VerifyAsync(store, expected);
        var verdict = await VerifySignaturesAsync();
        var fault = chain.Fault ?? verdict.Fault;
        return verdict with { Intact = fault is null, Entries = chain.Entries, Head = chain.Head, Fault = fault };
    }

    /// <summary>Checks that the trail still has each head that was signed. It does not walk the chain.</summary>
    public async Task<ChainVerdict> VerifySignaturesAsync()
    {
        var trusted = pki.AuditKeys.LoadTrusted();
        var (holding, unknown) = (new List<DateTimeOffset>(), new SortedSet<string>(StringComparer.Ordinal));
        var beginning = await BeginningAsync();
        var fault = await FaultOfLastHeadAsync(beginning);
        foreach (var signature in (await store.ReadArchiveAsync(new(AuditSignature.Folder))).Cast<AuditSignature>())
        {
            var head = signature.Head;
            if (trusted.FirstOrDefault(key => key.Fingerprint == signature.Key) is not { } key)
            {
                unknown.Add(signature.Key);
            }
            else if (!key.Verifies(head.Statement(), signature.Signature))
            {
                fault ??= $"The signature of {head.Signed.Rfc3339()} was changed or forged.";
            }
            else if (await FaultOfAsync(head, beginning) is { } found)
            {
                fault ??= found;
            }
            else
            {
                holding.Add(head.Signed);
            }
        }

        return new(fault is null, 0, null, fault)
        {
            Beginning = beginning,
            Signatures = holding.Count,
            FirstSigned = holding.Count == 0 ? null : holding.Min(),
            LastSigned = holding.Count == 0 ? null : holding.Max(),
            UnknownKeys = unknown.Count == 0 ? null : [.. unknown],
        };
    }

    /// <returns>The time of the oldest entry, or null for an empty trail.</returns>
    public async Task<DateTimeOffset?> BeginningAsync() =>
        await store.ReadArchiveAsync(new(AuditEntry.Folder) { Limit = 1 }) is [var oldest] ? oldest.Changed.Time : null;

    /// <returns>Null if the trail still has what was signed, as far as that has not expired.</returns>
    public async Task<string?> FaultOfAsync(SignedHead head, DateTimeOffset? beginning)
    {
        var entry = await store.FindArchivedAsync(AuditEntry.Folder + head.Position) as AuditEntry;
        var signed = $"Entry {head.Position}, which was signed at {head.Signed.Rfc3339()},";
        if (entry is null && !MayHaveExpired(head.Time))
        {
            return $"{signed} is missing: the trail was shortened, or the store has gone back to an earlier state.";
        }

        if (entry is not null && entry.Hash != head.Hash)
        {
            return $"{signed} has another hash now: the trail was rewritten.";
        }

        return beginning == head.Beginning || MayHaveExpired(head.Beginning)
            ? null
            : $"The trail began at {head.Beginning.Rfc3339()}, and its oldest entries were removed before they could expire.";
    }

    private bool MayHaveExpired(DateTimeOffset time) => clock.GetUtcNow() - time >= ShortestLife;

    private async Task<string?> FaultOfLastHeadAsync(DateTimeOffset? beginning)
    {
        try
        {
            return headFile.Read() is { } head ? await FaultOfAsync(head, beginning) : null;
        }
        catch (Exception unreadable) when (unreadable is IOException or UnauthorizedAccessException)
        {
            return unreadable.Message;
        }
    }
}
