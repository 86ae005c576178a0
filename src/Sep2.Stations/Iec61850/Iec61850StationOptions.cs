using Microsoft.Extensions.Logging;
using Sep2.Iec61850;

namespace Sep2.Stations;

public sealed record Iec61850StationOptions(string Name, Id<Group> Group) : StationOptions(Name, Group)
{
    public PlantModel Model { get; init; } = new();

    /// <summary>In the measurements and set-points that clients see.</summary>
    public bool PositiveIsConsumption { get; init; }

    internal int Sign => PositiveIsConsumption ? -1 : 1;

    internal override IStationProtocol Serve(OrderPort port, TimeProvider clock, ILoggerFactory logs) =>
        new Iec61850Station(port, this, clock, logs.CreateLogger<Iec61850Station>());
}
