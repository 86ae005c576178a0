using System.Collections.Concurrent;
using System.Text;

namespace Sep2.Storage;

/// <summary>The node that a place's newest tunnel has reached.</summary>
[StoredAs("tunnelClaim")]
internal sealed record TunnelClaim(string Place, Key Node) : LiveRecord
{
    public override string Path() => $"tunnel/{Key.DerivedFrom(Encoding.UTF8.GetBytes(Place))}";
}

public sealed class TunnelClaimIndex : IIndex
{
    private readonly ConcurrentDictionary<string, TunnelClaim> _byPlace = new();
    private long _newestSequence;

    /// <summary>The sequence of the last commit with a claim.</summary>
    internal long NewestSequence => Volatile.Read(ref _newestSequence);

    internal TunnelClaim? Of(string place) => _byPlace.GetValueOrDefault(place);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (claim, _) in commit.WritesOf<TunnelClaim>())
        {
            _byPlace[claim.Place] = claim;
            Volatile.Write(ref _newestSequence, Math.Max(_newestSequence, claim.Changed.Sequence));
        }
    }
}
