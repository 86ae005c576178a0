using Microsoft.Extensions.Logging;
using Sep2.Dnp3;

namespace Sep2.Stations;

public sealed record Dnp3StationOptions(string Name, Id<Group> Group) : TelecontrolOptions(Name, Group)
{
    public OutstationOptions Outstation { get; init; } = new();

    /// <summary>Every point, each without a fault and at an address of its own.</summary>
    public IReadOnlyList<Dnp3Point> Points { get; init; } = Dnp3Point.Defaults;

    /// <summary>What was left out of the point map's file, for the log.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    internal override IStationProtocol Serve(OrderPort port, TimeProvider clock, ILoggerFactory logs) =>
        new Dnp3Station(port, this, clock, logs.CreateLogger<Dnp3Station>());
}
