using Sep2.Iec104;

namespace Sep2.Stations;

/// <summary>One point of a 104 station.</summary>
public sealed record Iec104Point(ObjectAddress Address, string Value) : StationPoint(Value)
{
    internal static IReadOnlyList<Iec104Point> Defaults { get; } =
    [
        new(new(1), "w"),
        new(new(2), "var"),
        new(new(201), "targetW"),
        new(new(202), "maxLimWPct"),
        new(new(203), "connect"),
    ];
}
