using System.Collections.Concurrent;
using System.Text;
using Sep2.Fleet;

namespace Sep2Server.Cluster;

/// <summary>A revocation or a file of a trust store, which every node copies into its own folder.</summary>
/// <param name="Content">Null once it has been taken back.</param>
[StoredAs("sharedTrust")]
internal sealed record SharedTrust(string Name, byte[]? Content) : LiveRecord
{
    public override string Path() => $"trust/{Key.DerivedFrom(Encoding.UTF8.GetBytes(Name))}";
}

internal sealed class SharedTrustIndex : IIndex
{
    private readonly ConcurrentDictionary<string, SharedTrust> _byName = new();

    public IReadOnlyDictionary<string, SharedTrust> ByName => _byName;

    void IIndex.Apply(Commit commit)
    {
        foreach (var (shared, _) in commit.WritesOf<SharedTrust>())
        {
            _byName[shared.Name] = shared;
        }
    }
}
