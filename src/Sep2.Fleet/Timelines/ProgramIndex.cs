using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Sep2.Fleet;

/// <summary>Finds the programs of a device, and keeps them until the device, its controls or a group changes.</summary>
public sealed class ProgramIndex(ControlIndex controlIndex, GroupIndex groupIndex)
{
    private readonly ConditionalWeakTable<GroupTree, ConcurrentDictionary<string, DevicePrograms>> _shared = [];

    public DevicePrograms Of(DeviceEntry entry)
    {
        var device = entry.Device;
        var ownControls = controlIndex.Of(entry.Key);
        var groups = groupIndex.Tree;
        if (
            entry.Programs is { } cached
            && ReferenceEquals(cached.Device, device)
            && cached.Programs.OwnControls == ownControls
            && cached.Programs.Groups == groups
        )
        {
            return cached.Programs;
        }

        var programs = ownControls.IsEmpty ? WithoutOwnControls(device, groups) : new(device, ownControls, groups);
        entry.Programs = new(device, programs);
        return programs;
    }

    /// <summary>The programs of a member of the group that has no other group and no orders of its own.</summary>
    public DevicePrograms OfMember(Group group) =>
        new(new(default, default) { Groups = [group.Key] }, ControlSet.Empty, groupIndex.Tree);

    /// <summary>Devices with the same groups and no past or default of their own have the same name. Any other has none.</summary>
    internal static string? SharedNameOf(Device device) =>
        device.DefaultControl.IsEmpty && device.FormerDefaults.IsEmpty && device.FormerGroups.IsEmpty
            ? string.Concat(device.Groups)
            : null;

    /// <summary>Devices with the same <see cref="SharedNameOf"/> get the same instance.</summary>
    internal DevicePrograms WithoutOwnControls(Device device, GroupTree groups) =>
        SharedNameOf(device) is { } name
            ? _shared.GetOrCreateValue(groups).GetOrAdd(name, _ => new(device, ControlSet.Empty, groups))
            : new(device, ControlSet.Empty, groups);
}
