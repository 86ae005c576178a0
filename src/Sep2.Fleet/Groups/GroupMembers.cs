using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>The enabled members of a group and of the groups below it, in order of id. A list is kept until a device or group changes.</summary>
public sealed class GroupMembers(DeviceIndex deviceIndex, GroupIndex groupIndex) : IIndex
{
    private readonly ConcurrentDictionary<Key, (long Version, DeviceEntry[] Members)> _lists = new();

    private long _version;

    public IReadOnlyList<DeviceEntry> Of(Key group)
    {
        var version = Volatile.Read(ref _version);
        if (!_lists.TryGetValue(group, out var list) || list.Version != version)
        {
            _lists[group] = list = (
                version,
                [
                    .. Scan(group)
                        .Where(entry => entry.Device.Enabled)
                        .OrderBy(entry => entry.Device.Id.ToString(), StringComparer.Ordinal),
                ]
            );
        }

        return list.Members;
    }

    void IIndex.Apply(Commit commit)
    {
        if (commit.WritesOf<Device>().Any() || commit.WritesOf<Group>().Any())
        {
            Interlocked.Increment(ref _version);
            _lists.Clear();
        }
    }

    /// <summary>The devices that the control is for as things stand, in no order.</summary>
    internal IEnumerable<DeviceEntry> AddressedBy(Control control)
    {
        if (control.Device is { } device)
        {
            return deviceIndex.Find(device.Key) is { } entry ? [entry] : [];
        }

        return control.Group is { } group
            ? Scan(group.Key)
            : deviceIndex.All.Where(entry => entry.Device.Role != DeviceRole.Aggregator);
    }

    /// <summary>The members, with the disabled ones, in no order. Nothing is looked at before it is enumerated.</summary>
    internal IEnumerable<DeviceEntry> Scan(Key group)
    {
        var groups = groupIndex.Tree;
        var within = groups
            .All.Select(other => other.Key)
            .Where(key => groups.WithAncestors([key]).ContainsKey(group))
            .ToHashSet();
        foreach (var entry in deviceIndex.Memberships.Of(within))
        {
            yield return entry;
        }
    }
}
