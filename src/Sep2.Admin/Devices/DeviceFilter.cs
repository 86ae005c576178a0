namespace Sep2.Admin;

internal record DeviceFilter : Paging
{
    /// <summary>Part of an id, name, LFDI, SFDI, gateway, address, connection point, aggregator or tag.</summary>
    public string? Search { get; init; }

    /// <summary>The devices at this connection point, and those that claim it.</summary>
    public ConnectionPointId? ConnectionPointId { get; init; }

    /// <summary>Only the devices that it manages.</summary>
    public Id<Device>? Aggregator { get; init; }

    /// <summary>As KEY:VALUE.</summary>
    public Tag? Tag { get; init; }

    /// <summary>Only its members, and those of the groups below it.</summary>
    public Id<Group>? Group { get; init; }

    public LinkProtocol? Protocol { get; init; }

    public bool? Online { get; init; }

    /// <summary>Whether it has ever been heard from.</summary>
    public bool? Seen { get; init; }

    /// <summary>Whether an alarm is raised.</summary>
    public bool? Alarm { get; init; }

    public IEnumerable<DeviceEntry> Apply(
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        Presence presence,
        Scope scope
    )
    {
        var groups = groupIndex.Tree;
        var within =
            Group is { } id && groups.Named(id, "group", scope).Key is var top
                ? groups
                    .All.Select(group => group.Key)
                    .Where(key => groups.WithAncestors([key]).ContainsKey(top))
                    .ToHashSet()
                : null;
        var (text, digits) = (
            Search?.Trim(),
            string.Concat((Search ?? "").Where(character => character is not ('-' or ':' or ' ')))
        );
        var aggregator = Aggregator is { } manager ? deviceIndex.NamedAggregator(manager, scope).Key : (Key?)null;
        var site = text is null ? null : new SiteSearch(deviceIndex, text);
        return Candidates(deviceIndex, groups, scope)
            .Where(entry =>
                (within is null || entry.Device.Groups.Any(within.Contains))
                && (Protocol is null || entry.Device.Link.Protocol == Protocol)
                && (aggregator is null || entry.Device.Aggregator == aggregator)
                && (Tag is not { } tag || entry.Device.Tags?.Has(tag) == true)
                && (text is null || Mentions(entry.Device, text, digits) || site!.Finds(entry))
                && (Online is null || Online == presence.IsOnline(entry))
                && (Seen is null || Seen == entry.LastSeen is not null)
                && (Alarm is null || Alarm == AlarmView.AllOf(entry).Any())
            );
    }

    // A few digits are in every other LFDI, so those must be its start.
    private static bool Mentions(Device device, string text, string digits) =>
        SearchText.IsIn(text, device.Id.ToString(), device.Name, device.Link.Tunnel?.Gateway.Text, device.Link.Address)
        || (
            digits.Length >= 4
            && (
                device.Lfdi?.Text.StartsWith(digits, StringComparison.OrdinalIgnoreCase) == true
                || device.Sfdi?.Text.AsSpan().TrimStart('0').StartsWith(digits.AsSpan().TrimStart('0')) == true
            )
        );

    private IEnumerable<DeviceEntry> Candidates(DeviceIndex deviceIndex, GroupTree groups, Scope scope)
    {
        var position = Position();
        return ConnectionPointId is { } point
            ? deviceIndex
                .Naming(point)
                .Where(entry => scope.Includes(entry.Device))
                .Where(entry => string.CompareOrdinal(entry.Device.Id.ToString(), position) > 0)
                .OrderBy(entry => entry.Device.Id.ToString(), StringComparer.Ordinal)
            : deviceIndex.After(position, groups, scope);
    }
}
