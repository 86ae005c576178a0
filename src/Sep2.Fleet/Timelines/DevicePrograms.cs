namespace Sep2.Fleet;

/// <summary>
/// Every control and default that reaches a device, at one moment. It never changes, and devices with the same groups
/// and nothing of their own share one instance, so it can be the key of a cache.
/// </summary>
public sealed class DevicePrograms
{
    private readonly ImmutableArray<Key> _memberships;
    private readonly ImmutableArray<Former<ImmutableArray<Key>>> _formerMemberships;
    private readonly ImmutableArray<Former<ModeSet>> _formerOwnDefaults;

    internal DevicePrograms(Device device, ControlSet ownControls, GroupTree groups)
    {
        _memberships = device.Groups;
        _formerMemberships = device.FormerGroups;
        _formerOwnDefaults = device.FormerDefaults;
        OwnControls = ownControls;
        Groups = groups;
        Current = [.. ProgramsAt(long.MaxValue, device.DefaultControl)];
        EverAssigned = [.. FindEverAssigned()];
    }

    /// <summary>Best first: the device's own program, then its groups and their ancestors by primacy.</summary>
    public ImmutableArray<DeviceProgram> Current { get; }

    /// <summary>The groups that the device is in, and any that it may have been in.</summary>
    public ImmutableArray<Group> EverAssigned { get; }

    /// <summary>The changes at which the device may have gained or lost a program, or one changed its primacy.</summary>
    public IEnumerable<Stamp> Reassignments =>
        _formerMemberships
            .Select(former => former.Until)
            .Concat(EverAssigned.SelectMany(group => group.FormerPlacements).Select(former => former.Until));

    /// <summary>The defaults that its programs had before, each with the change that replaced it.</summary>
    public IEnumerable<Former<ModeSet>> FormerDefaults =>
        _formerOwnDefaults.Concat(EverAssigned.SelectMany(group => group.FormerDefaults));

    internal ControlSet OwnControls { get; }

    internal GroupTree Groups { get; }

    /// <summary>The changes of its programs and of their defaults, oldest first.</summary>
    public IReadOnlyList<Stamp> Changes =>
        field ??= [
            .. Reassignments
                .Concat(FormerDefaults.Select(former => former.Until))
                .Distinct()
                .OrderBy(change => change.Sequence),
        ];

    private ControlSet[] ControlSets =>
        field ??= Array.FindAll(
            [
                OwnControls,
                .. EverAssigned.Select(group => Groups.ControlsOf(group.Key)),
                Groups.ControlsOf(DeviceProgram.FleetKey),
            ],
            controls => !controls.IsEmpty
        );

    private Order[] PresentDefaults => field ??= DefaultsOf(Current);

    // Oldest first. The first one stands for all time before the first change that is remembered.
    private Assignment[] Assignments =>
        field ??= [
            .. Reassignments
                .Prepend(default)
                .DistinctBy(change => change.Sequence)
                .OrderBy(change => change.Sequence)
                .Select(change => new Assignment(change, PrimaciesAt(change.Sequence))),
        ];

    /// <summary>The assignment in force at a change, as though it began there, and each later one.</summary>
    public IEnumerable<Assignment> AssignmentsFrom(Stamp start)
    {
        var assignments = AssignmentsInForceFrom(start);
        return [assignments[0] with { Since = start }, .. assignments[1..]];
    }

    /// <summary>The assignment in force at a change, and each later one.</summary>
    internal ReadOnlySpan<Assignment> AssignmentsInForceFrom(Stamp start)
    {
        var first = Assignments.Length - 1;
        while (Assignments[first].Since.Sequence > start.Sequence)
        {
            first--;
        }

        return Assignments.AsSpan(first);
    }

    /// <summary>Whether a program has had more than one primacy for the device since a change.</summary>
    public bool HasChangedPrimacy(Key program, Stamp since) =>
        Assignments[^1].Since.Sequence > since.Sequence
        && AssignmentsFrom(since)
            .DistinctBy(assignment => assignment.Primacies.GetValueOrDefault(program))
            .Skip(1)
            .Any();

    /// <summary>The defaults that are set, best first, as they stood just after the commit with this sequence.</summary>
    public IReadOnlyList<Order> DefaultsAt(long sequence) =>
        Changes is [.., var last] && sequence < last.Sequence
            ? DefaultsOf(ProgramsAt(sequence, Current[0].DefaultControl))
            : PresentDefaults;

    /// <summary>The controls of the fleet and of every program that the device has or had, without those narrowed to other members.</summary>
    public IEnumerable<Control> ControlsEndingAfter(DateTimeOffset time) =>
        ControlSets switch
        {
            [] => [],
            [var only] => only.EndingAfter(time),
            _ => EndingAfter(ControlSets, time),
        };

    /// <summary>Whether the control is meant for the device, or was at some time since it was created.</summary>
    public bool WasReachedBy(Control control, Key device)
    {
        if ((control.Device?.Key ?? device) != device)
        {
            return false;
        }

        return AssignmentsFrom(control.Created)
            .Where(assignment => assignment.Since == control.Created || assignment.Since.Time < control.LatestEnd())
            .Any(assignment => assignment.Primacies.ContainsKey(control.Program()));
    }

    /// <summary>Whether the control's program is one that the device has now.</summary>
    public bool Has(Control control) => Assignments[^1].Primacies.ContainsKey(control.Program());

    private static IEnumerable<Control> EndingAfter(ControlSet[] sets, DateTimeOffset time) =>
        sets.SelectMany(controls => controls.EndingAfter(time));

    private static Order[] DefaultsOf(IEnumerable<DeviceProgram> programs) =>
        [
            .. programs
                .Select(
                    (program, position) =>
                        Order.OfDefault(program.DefaultControl, program.Key, program.Primacy, position)
                )
                .Where(order => !order.Modes.IsEmpty),
        ];

    private Dictionary<Key, Placement> PlacementsAt(long sequence) =>
        Groups.WithAncestors(_formerMemberships.ValueAt(sequence, _memberships), sequence);

    private Dictionary<Key, byte> PrimaciesAt(long sequence)
    {
        var primacies = PlacementsAt(sequence).ToDictionary(group => group.Key, group => group.Value.Primacy);
        primacies[DeviceProgram.OwnKey] = 0;
        primacies[DeviceProgram.FleetKey] = byte.MaxValue;
        return primacies;
    }

    private IEnumerable<DeviceProgram> ProgramsAt(long sequence, ModeSet ownDefault)
    {
        DeviceProgram ProgramOf(Group group, Placement placement) =>
            new(group, placement.Primacy, group.FormerDefaults.ValueAt(sequence, group.DefaultControl));

        // This is the order of a DERProgramList, whose clients prefer the higher mRID at one primacy.
        return PlacementsAt(sequence)
            .Select(placed => ProgramOf(Groups.Find(placed.Key)!, placed.Value))
            .OrderBy(program => program.Primacy)
            .ThenByDescending(program => program.Key)
            .Prepend(new(null, 0, _formerOwnDefaults.ValueAt(sequence, ownDefault)));
    }

    private IEnumerable<Group> FindEverAssigned()
    {
        var seen = new HashSet<Key>();
        var open = new Queue<Key>(_memberships.Concat(_formerMemberships.SelectMany(former => former.Value)));
        while (open.TryDequeue(out var key))
        {
            if (seen.Add(key) && Groups.Find(key) is { } group)
            {
                yield return group;
                foreach (var parent in group.Parents())
                {
                    open.Enqueue(parent);
                }
            }
        }
    }
}
