namespace Sep2.Fleet;

/// <summary>The devices that name each group, so that finding a group's members does not walk the fleet.</summary>
internal sealed class Memberships
{
    private readonly Dictionary<Key, HashSet<DeviceEntry>> _byGroup = [];

    /// <summary>Each once, in no order.</summary>
    public DeviceEntry[] Of(IReadOnlyCollection<Key> groups)
    {
        DeviceEntry[] all;
        lock (_byGroup)
        {
            all = [.. groups.SelectMany(group => _byGroup.GetValueOrDefault(group) ?? [])];
        }

        return groups.Count == 1 ? all : [.. all.Distinct()];
    }

    public int CountOf(Key group)
    {
        lock (_byGroup)
        {
            return _byGroup.GetValueOrDefault(group)?.Count ?? 0;
        }
    }

    public void Move(DeviceEntry entry, ImmutableArray<Key> from, ImmutableArray<Key> to)
    {
        lock (_byGroup)
        {
            foreach (var group in from)
            {
                if (_byGroup.TryGetValue(group, out var members) && members.Remove(entry) && members.Count == 0)
                {
                    _byGroup.Remove(group);
                }
            }

            foreach (var group in to)
            {
                (_byGroup.TryGetValue(group, out var members) ? members : _byGroup[group] = []).Add(entry);
            }
        }
    }
}
