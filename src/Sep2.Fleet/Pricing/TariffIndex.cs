using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Every tariff in memory.</summary>
public sealed class TariffIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, ImmutableArray<Tariff>> _byOwner = new();
    private volatile ImmutableSortedDictionary<string, Tariff> _byId = ImmutableSortedDictionary.Create<string, Tariff>(
        StringComparer.Ordinal
    );

    /// <summary>In order of id.</summary>
    public IEnumerable<Tariff> All => _byId.Values;

    public bool IsEmpty => _byId.IsEmpty;

    public Tariff? Find(Id<Tariff> id) => _byId.GetValueOrDefault(id.ToString());

    /// <param name="owner">The key of a group or a device.</param>
    public ImmutableArray<Tariff> OwnedBy(Key owner) => _byOwner.GetValueOrDefault(owner, []);

    /// <summary>The tariffs that a device is served, in no order.</summary>
    public IEnumerable<Tariff> Of(DeviceEntry device, ProgramIndex programIndex) =>
        IsEmpty ? [] : Of(device.Key, programIndex.Of(device).Current.Select(program => program.Group).OfType<Group>());

    /// <summary>A device's own tariffs, and those of the given groups.</summary>
    public IEnumerable<Tariff> Of(Key device, IEnumerable<Group> groups) =>
        OwnedBy(device).Concat(groups.SelectMany(group => OwnedBy(group.Key)));

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Tariff tariff:
                    Apply(tariff, deleted);
                    break;
                case Device device when deleted:
                    RemoveAllOf(device.Key);
                    break;
                case Group group when deleted:
                    RemoveAllOf(group.Key);
                    break;
            }
        }
    }

    private void RemoveAllOf(Key owner)
    {
        foreach (var tariff in OwnedBy(owner))
        {
            Apply(tariff, deleted: true);
        }
    }

    private void Apply(Tariff tariff, bool deleted)
    {
        var others = OwnedBy(tariff.Owner()).RemoveAll(other => other.Key == tariff.Key);
        if (deleted && others.IsEmpty)
        {
            _byOwner.TryRemove(tariff.Owner(), out _);
        }
        else
        {
            _byOwner[tariff.Owner()] = deleted ? others : others.Add(tariff);
        }

        _byId = deleted ? _byId.Remove(tariff.Id.ToString()) : _byId.SetItem(tariff.Id.ToString(), tariff);
    }
}
