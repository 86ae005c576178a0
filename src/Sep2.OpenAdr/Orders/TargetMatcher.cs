namespace Sep2.OpenAdr;

/// <summary>Finds the devices that targets choose, as the fleet stands at one moment. None lies outside the VTN's group.</summary>
internal sealed class TargetMatcher
{
    private readonly FleetView _fleet;
    private readonly VtnOptions _options;
    private readonly Group? _group;
    private readonly HashSet<DeviceEntry> _members;
    private readonly ILookup<string, TargetMapping> _mappings;
    private readonly Dictionary<string, Selection> _known = [];

    public TargetMatcher(FleetView fleet, VtnOptions options)
    {
        _fleet = fleet;
        _options = options;
        _group = fleet.Groups.Find(options.Group);
        _members = _group is null ? [] : [.. fleet.MembersOf(_group)];
        _mappings = options.Targets.ToLookup(mapping => mapping.Name);
    }

    private ILookup<string, DeviceEntry> ByTag =>
        field ??= _members
            .SelectMany(site => (site.Device.Tags?.All ?? []).Select(tag => (Tag: $"{tag}", Site: site)))
            .ToLookup(tagged => tagged.Tag, tagged => tagged.Site);

    /// <summary>The same targets give the same instance. No target is the whole group.</summary>
    public Selection Select(IReadOnlyList<WireTarget> targets)
    {
        var key = JsonSerializer.Serialize(targets);
        if (!_known.TryGetValue(key, out var selection))
        {
            _known[key] = selection = _group is null ? new() : Match(targets, _group);
        }

        return selection;
    }

    /// <summary>Any target of 3.1 is enough. In 3.0 each type narrows the others, as a VEN's name and some of its sites do.</summary>
    private Selection Match(IReadOnlyList<WireTarget> targets, Group group)
    {
        var narrowing = targets
            .Where(target => target.Type is not ("PROGRAM_NAME" or "EVENT_NAME"))
            .GroupBy(target => target.Type)
            .Select(AnyOf)
            .Where(ofType => !ofType.Groups.Exists(named => named.Key == group.Key) || ofType.Unmatched.Count > 0)
            .OrderBy(ofType => ofType.Sites.Count)
            .ToList();
        if (narrowing is not [var narrowest, .. var others])
        {
            var whole = new Selection();
            AddGroup(whole, group.Id);
            return whole;
        }

        narrowest.Unmatched.AddRange(others.SelectMany(other => other.Unmatched));
        foreach (var other in others.Where(other => !other.Sites.IsSupersetOf(narrowest.Sites)))
        {
            narrowest.Sites.IntersectWith(other.Sites);
            narrowest.NamedSites.RemoveAll(site => !other.Sites.Contains(site));
            narrowest.IsLoose |= narrowest.Groups.Count > 0;
            narrowest.Groups.Clear();
        }

        return narrowest;
    }

    private Selection AnyOf(IEnumerable<WireTarget> targets)
    {
        var selection = new Selection();
        foreach (var target in targets.Distinct())
        {
            if (!Add(selection, target))
            {
                selection.Unmatched.Add(target);
            }
        }

        return selection;
    }

    /// <returns>Whether the target stands for anything.</returns>
    private bool Add(Selection selection, WireTarget target)
    {
        var name = target.Name;
        if (_mappings.Contains(name))
        {
            return _mappings[name].Select(mapping => Add(selection, mapping)).ToList().Contains(true);
        }

        if (name == _options.Access.VenName)
        {
            return AddGroup(selection, _options.Group);
        }

        return target.Type != WireTarget.VenName
            && (
                (Id.TryParse<Group>(name) is { } group && AddGroup(selection, group))
                || (ConnectionPointId.TryParse(name) is { } point && AddSites(selection, _fleet.Devices.Holding(point)))
                || (
                    Id.TryParse<Device>(name) is { } id
                    && _fleet.Devices.Find(id) is { } site
                    && AddSites(selection, [site])
                )
                || (name.Contains(':', StringComparison.Ordinal) && AddTagged(selection, name))
            );
    }

    private bool Add(Selection selection, TargetMapping mapping) =>
        mapping switch
        {
            { Group: { } group } => AddGroup(selection, group),
            { ConnectionPoint: { } point } => AddSites(selection, _fleet.Devices.Holding(point)),
            _ => AddTagged(selection, $"{mapping.Tag}"),
        };

    private bool AddGroup(Selection selection, Id<Group> id)
    {
        if (
            _fleet.Groups.Find(id) is not { } group
            || !_fleet.Groups.WithAncestors([group.Key]).ContainsKey(_group!.Key)
        )
        {
            return false;
        }

        if (!selection.Groups.Exists(named => named.Key == group.Key))
        {
            selection.Groups.Add(group);
            selection.Sites.UnionWith(_fleet.MembersOf(group));
        }

        return true;
    }

    private bool AddSites(Selection selection, IEnumerable<DeviceEntry> candidates)
    {
        var sites = candidates.Where(_members.Contains).ToList();
        selection.Sites.UnionWith(sites);
        selection.NamedSites.AddRange(sites);
        selection.IsLoose |= sites.Count > 1;
        return sites.Count > 0;
    }

    private bool AddTagged(Selection selection, string tag)
    {
        selection.Sites.UnionWith(ByTag[tag]);
        selection.IsLoose |= ByTag.Contains(tag);
        return ByTag.Contains(tag);
    }
}
