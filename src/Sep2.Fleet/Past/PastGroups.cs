namespace Sep2.Fleet;

/// <summary>The groups as they were in a window, with the deleted ones. Each is read when a device first names it.</summary>
internal sealed class PastGroups(GroupTree present, IFleetStore store, Interval window)
{
    private readonly HashSet<Key> _read = [];
    private readonly Dictionary<string, DevicePrograms> _shared = [];

    /// <summary>Has every group of the devices whose programs have been asked for.</summary>
    public GroupTree Tree { get; private set; } = present;

    /// <param name="device">With every former value that held in the window.</param>
    /// <returns>Its groups and defaults. Its controls are found by <see cref="PastControls"/>.</returns>
    public async ValueTask<DevicePrograms> ProgramsOfAsync(Device device)
    {
        var shape = ProgramIndex.SharedNameOf(device);
        if (shape is not null && _shared.TryGetValue(shape, out var known))
        {
            return known;
        }

        foreach (var group in device.Groups.Concat(device.FormerGroups.SelectMany(former => former.Value)))
        {
            await ReadAsync(group);
        }

        var programs = new DevicePrograms(device, ControlSet.Empty, Tree);
        if (shape is not null)
        {
            _shared[shape] = programs;
        }

        return programs;
    }

    private async ValueTask ReadAsync(Key key)
    {
        if (!_read.Add(key))
        {
            return;
        }

        // Format 1 kept nothing of a deleted group.
        var group = Tree.Find(key) ?? (await store.FindPastAsync(DeletedGroup.NameOf(key)) as DeletedGroup)?.Group;
        if (group is null)
        {
            return;
        }

        group = group with
        {
            FormerPlacements = await PastProperty.Placement.CompleteAsync(store, key, group.FormerPlacements, window),
            FormerDefaults = await PastProperty.Default.CompleteAsync(store, key, group.FormerDefaults, window),
        };
        Tree = Tree.With(group);
        foreach (var parent in group.Parents())
        {
            await ReadAsync(parent);
        }
    }
}
