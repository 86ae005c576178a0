using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every curve in memory.</summary>
public sealed class CurveIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, Curve> _byKey = new();
    private volatile ImmutableSortedDictionary<string, Curve> _byId = ImmutableSortedDictionary.Create<string, Curve>(
        StringComparer.Ordinal
    );

    /// <summary>Every curve, in order of id.</summary>
    public IEnumerable<Curve> All => _byId.Values;

    public Curve? Find(Key key) => _byKey.GetValueOrDefault(key);

    public Curve? Find(Id<Curve> id) => _byId.GetValueOrDefault(id.ToString());

    void IIndex.Apply(Commit commit)
    {
        foreach (var (curve, deleted) in commit.WritesOf<Curve>())
        {
            Apply(curve, deleted);
        }
    }

    private void Apply(Curve curve, bool deleted)
    {
        if (deleted)
        {
            _byId = _byId.Remove(curve.Id.ToString());
            _byKey.TryRemove(curve.Key, out _);
        }
        else
        {
            _byKey[curve.Key] = curve;
            _byId = _byId.SetItem(curve.Id.ToString(), curve);
        }
    }
}
