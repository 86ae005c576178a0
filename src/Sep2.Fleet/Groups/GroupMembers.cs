using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>The enabled members of a group and of the groups below it, in order of id. A list is kept until a device or group changes.</summary>
public sealed class GroupMembers
{
    private readonly ConcurrentDictionary<Key, (long Version, DeviceEntry[] Members)> _lists = new();
    private readonly FleetState _fleet;
    private long _version;

    public GroupMembers(FleetState fleet)
    {
        _fleet = fleet;
        fleet.Applied += commit =>
        {
            if (commit.Writes.Any(write => write.Record is Device or Group))
            {
                Interlocked.Increment(ref _version);
                _lists.Clear();
            }
        };
    }

    public IReadOnlyList<DeviceEntry> Of(Key group)
    {
        var version = Volatile.Read(ref _version);
        if (!_lists.TryGetValue(group, out var list) || list.Version != version)
        {
            _lists[group] = list = (
                version,
                [
                    .. Scan(_fleet, _fleet.Groups, group)
                        .Where(entry => entry.Device.Enabled)
                        .OrderBy(entry => entry.Device.Id.ToString(), StringComparer.Ordinal),
                ]
            );
        }

        return list.Members;
    }

    /// <summary>The devices that the control is for as things stand, in no order.</summary>
    internal static IEnumerable<DeviceEntry> AddressedBy(FleetState fleet, Control control)
    {
        if (control.Device is { } device)
        {
            return fleet.Devices.Find(device.Key) is { } entry ? [entry] : [];
        }

        return control.Group is { } group
            ? Scan(fleet, fleet.Groups, group.Key)
            : fleet.Devices.All.Where(entry => entry.Device.Role != DeviceRole.Aggregator);
    }

    /// <summary>In no order, and nothing is looked at before it is enumerated.</summary>
    internal static IEnumerable<DeviceEntry> Scan(FleetState fleet, GroupTree groups, Key group)
    {
        var within = groups
            .All.Select(other => other.Key)
            .Where(key => groups.WithAncestors([key]).ContainsKey(group))
            .ToHashSet();
        foreach (var entry in fleet.Devices.Memberships.Of(within))
        {
            yield return entry;
        }
    }
}
