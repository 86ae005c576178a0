using System.Net;

namespace Sep2.Stations;

/// <summary>What the stations have that show numbered points and send their changes: those of 104 and DNP3.</summary>
public abstract record TelecontrolOptions(string Name, Id<Group> Group) : StationOptions(Name, Group)
{
    /// <summary>Of the group's rating for a power, and otherwise of the value last sent.</summary>
    public double DeadbandPct { get; init; } = 0.1;

    /// <summary>For each redundancy group, the networks that its masters connect from. The first that matches applies.</summary>
    public IReadOnlyList<IReadOnlyList<IPNetwork>> RedundancyGroups { get; init; } = [];

    /// <returns>A place in <see cref="RedundancyGroups"/>, or null.</returns>
    internal int? RedundancyGroupOf(Master master)
    {
        var address = master.Address is { IsIPv4MappedToIPv6: true } mapped ? mapped.MapToIPv4() : master.Address;
        return RedundancyGroups
            .Index()
            .Where(group => address is not null && group.Item.Any(network => network.Contains(address)))
            .Min(group => (int?)group.Index);
    }
}
