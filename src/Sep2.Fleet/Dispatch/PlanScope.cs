namespace Sep2.Fleet;

/// <summary>The devices and groups that one group's plan depends on. A change to anything else leaves the plan alone.</summary>
internal sealed class PlanScope
{
    private readonly Key _group;
    private readonly HashSet<Key> _members;
    private readonly HashSet<Key> _aggregators;

    // Every group whose controls reach a member, and the planned group even if it has no members.
    private readonly HashSet<Key> _groups;

    public PlanScope(Key group, IReadOnlyList<DeviceEntry> members, GroupTree tree)
    {
        _group = group;
        _members = [.. members.Select(entry => entry.Key)];
        _aggregators = [.. members.Select(entry => entry.Device.Aggregator).OfType<Key>()];
        _groups = [.. tree.WithAncestors(members.SelectMany(entry => entry.Device.Groups).Append(group)).Keys];
        Members = members;
    }

    /// <summary>The list that it was made from. That is another instance once any device or group has changed.</summary>
    public IReadOnlyList<DeviceEntry> Members { get; }

    /// <param name="tree">The groups with the write applied.</param>
    public bool IsTouchedBy(Write write, GroupTree tree) =>
        write.Record switch
        {
            // A control is deleted only long after it has ended.
            Control control => !write.Deleted && IsReachedBy(control),
            OrderSeries series => series.Group?.Key != _group && _members.Contains(series.Device),
            DeviceReport report => report.Facts is ReportedFacts.Abilities && _members.Contains(report.Device),
            Device device => IsOrWasNeeded(device, tree),
            Group group => _groups.Contains(group.Key) || tree.WithAncestors([group.Key]).ContainsKey(_group),
            _ => false,
        };

    // A member takes its profile from its aggregator, and with that the modes in which it can get a share.
    private bool IsOrWasNeeded(Device device, GroupTree tree) =>
        _members.Contains(device.Key) || _aggregators.Contains(device.Key) || tree.IsMember(device, _group);

    private bool IsReachedBy(Control control)
    {
        var isFromThisPlan = control.Schedule is not null && control.Program() == _group;
        if (isFromThisPlan)
        {
            return false;
        }

        if (control.Device is { } device)
        {
            return _members.Contains(device.Key);
        }

        return control.Group is not { } group || _groups.Contains(group.Key);
    }
}
