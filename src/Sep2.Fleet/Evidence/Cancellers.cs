namespace Sep2.Fleet;

/// <summary>Finds who cancelled an order in the audit trail, which is kept for at least as long as the order.</summary>
internal sealed class Cancellers(IFleetStore store)
{
    private readonly Dictionary<long, string?> _byCommit = [];

    public async ValueTask<string?> OfAsync(Control control)
    {
        if (control.Cancelled is not { Sequence: var commit })
        {
            return null;
        }

        if (!_byCommit.TryGetValue(commit, out var actor))
        {
            var entries = await store.ReadArchiveAsync(AuditEntry.OfCommit(commit) with { Limit = 1 });
            _byCommit[commit] = actor = entries is [AuditEntry first] ? first.Actor : null;
        }

        return actor;
    }
}
