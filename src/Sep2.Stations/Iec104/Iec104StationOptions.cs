using Microsoft.Extensions.Logging;
using Sep2.Iec104;

namespace Sep2.Stations;

public sealed record Iec104StationOptions(string Name, Id<Group> Group) : TelecontrolOptions(Name, Group)
{
    public CommonAddress CommonAddress { get; init; } = new(1);

    public ControlledOptions Link { get; init; } = new();

    public ScheduleProfile Schedule { get; init; } = new();

    /// <summary>Answers interrogations with M_ME_NC_1, as the standard has it, for masters that insist.</summary>
    public bool UntimedInterrogation { get; init; }

    /// <summary>Besides those of the default model. One at the same address replaces the default.</summary>
    public IReadOnlyList<Iec104Point> Points { get; init; } = [];

    /// <summary>The ASDUs that each redundancy group keeps.</summary>
    public int EventLimit { get; init; } = 10_000;

    /// <summary>Each fault, after the setting that it is in.</summary>
    public IEnumerable<(string Setting, string Cause)> Faults()
    {
        ObjectAddress?[] taken =
        [
            Schedule.Word1Address,
            Schedule.Word2Address,
            Schedule.ReplyAddress,
            Schedule.ModeAddress,
        ];
        foreach (var (index, point) in Points.Index())
        {
            var clashes =
                taken.Contains(point.Address) || Points.Take(index).Any(other => other.Address == point.Address);
            if ((clashes ? $"The address {point.Address} is taken." : point.Fault()) is { } cause)
            {
                yield return ($"Points:{index}", cause);
            }
        }

        if (Iec104Point.Defaults.Any(point => point.Address == Schedule.ModeAddress))
        {
            yield return ("Schedule:ModeAddress", $"The address {Schedule.ModeAddress} is taken.");
        }
    }

    internal override IStationProtocol Serve(OrderPort port, TimeProvider clock, ILoggerFactory logs) =>
        new Iec104Station(port, this, clock, logs.CreateLogger<Iec104Station>());
}
