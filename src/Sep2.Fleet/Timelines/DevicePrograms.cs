namespace Sep2.Fleet;

/// <summary>
/// Everything that decides what a device must do, at one moment. It never changes, and devices with the same groups
/// and nothing of their own share one instance, so whatever is derived from it can be cached on it.
/// </summary>
public sealed class DevicePrograms
{
    private readonly ImmutableArray<Key> _memberships;
    private readonly ImmutableArray<Former<ImmutableArray<Key>>> _formerMemberships;
    private object? _published;

    internal DevicePrograms(Device device, ControlSet ownControls, GroupTree groups)
    {
        (_memberships, _formerMemberships, OwnControls, Groups) = (
            device.Groups,
            device.FormerGroups,
            ownControls,
            groups
        );
        var ofGroups = groups
            .WithAncestors(device.Groups)
            .Keys.Select(key => groups.Find(key)!)
            .Select(group => new DeviceProgram(group, group.Placement.Primacy, group.DefaultControl))
            .OrderBy(program => program.Primacy)
            .ThenByDescending(program => program.Key);
        Current = [new(null, 0, device.DefaultControl), .. ofGroups];
        EverAssigned = [.. FindEverAssigned()];
    }

    /// <summary>Best first: the device's own program, then its groups and their ancestors by primacy.</summary>
    public ImmutableArray<DeviceProgram> Current { get; }

    /// <summary>The groups that the device is in, and any that it may have been in.</summary>
    public ImmutableArray<Group> EverAssigned { get; }

    internal ControlSet OwnControls { get; }

    internal GroupTree Groups { get; }

    /// <summary>The changes at which the device may have gained or lost a program, or one changed its primacy.</summary>
    public IEnumerable<Stamp> Reassignments =>
        _formerMemberships
            .Select(former => former.Until)
            .Concat(EverAssigned.SelectMany(group => group.FormerPlacements).Select(former => former.Until));

    /// <summary>Keeps the form in which the one protocol that is polled serves these programs.</summary>
    public T Published<T>(Func<T> create)
        where T : class => (T)(_published ?? Interlocked.CompareExchange(ref _published, create(), null) ?? _published);

    /// <summary>The primacy of each program that the device had just after the commit with this sequence.</summary>
    public Dictionary<Key, byte> PrimaciesAt(long sequence)
    {
        var primacies = Groups
            .WithAncestors(_formerMemberships.ValueAt(sequence, _memberships), sequence)
            .ToDictionary(group => group.Key, group => group.Value.Primacy);
        primacies[DeviceProgram.OwnKey] = 0;
        return primacies;
    }

    /// <summary>The controls of every program that the device has or had, without those narrowed to other members.</summary>
    public IEnumerable<Control> ControlsEndingAfter(DateTimeOffset time) =>
        OwnControls
            .EndingAfter(time)
            .Concat(EverAssigned.SelectMany(group => Groups.ControlsOf(group.Key).EndingAfter(time)));

    /// <summary>Whether the control is meant for the device, or was at some time since it was created.</summary>
    public bool WasReachedBy(Control control, Key device) =>
        (control.Device?.Key ?? device) == device
        && Reassignments
            .Where(change => change.Sequence > control.Created.Sequence && change.Time < control.LatestEnd())
            .Append(control.Created)
            .Any(change => PrimaciesAt(change.Sequence).ContainsKey(control.Program()));

    private IEnumerable<Group> FindEverAssigned()
    {
        var seen = new HashSet<Key>();
        var open = new Queue<Key>(_memberships.Concat(_formerMemberships.SelectMany(former => former.Value)));
        while (open.TryDequeue(out var key))
        {
            if (seen.Add(key) && Groups.Find(key) is { } group)
            {
                yield return group;
                foreach (
                    var parent in group
                        .FormerPlacements.Select(former => former.Value.Parent)
                        .Append(group.Placement.Parent)
                        .OfType<Key>()
                )
                {
                    open.Enqueue(parent);
                }
            }
        }
    }
}
