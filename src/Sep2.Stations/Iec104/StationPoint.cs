using Sep2.Iec104;

namespace Sep2.Stations;

/// <summary>One point of a 104 station.</summary>
/// <param name="Value">A total, a mode that masters set, <c>release</c>, or with <see cref="Device"/> a quantity.</param>
public sealed record StationPoint(ObjectAddress Address, string Value)
{
    private const string Release = "release";

    private static readonly string[] Totals =
    [
        "w",
        "var",
        "maxW",
        "maxChargeW",
        "onlineMaxW",
        "online",
        "coveragePct",
        "allottedW",
        "shortfallW",
        "activeTargetW",
        "activeMaxLimWPct",
    ];
    private static readonly string[] Quantities = ["w", "var", "va", "pf", "hz", "v", "a", "wh", "soc", "storedWh"];
    private static readonly string[] Modes =
    [
        "targetW",
        "maxLimWPct",
        "connect",
        "loadLimW",
        "impLimW",
        "expLimW",
        "genLimW",
    ];

    /// <summary>The member whose own value it shows.</summary>
    public Id<Device>? Device { get; init; }

    /// <summary>The value is the number on the wire times this: 1000 for kilowatts, and negative to turn the sign.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>In the value's own unit.</summary>
    public double? Deadband { get; init; }

    internal static IReadOnlyList<StationPoint> Defaults { get; } =
    [
        new(new(1), "w"),
        new(new(2), "var"),
        new(new(201), "targetW"),
        new(new(202), "maxLimWPct"),
        new(new(203), "connect"),
    ];

    /// <summary>The command that withdraws everything that the station has ordered.</summary>
    internal bool IsRelease => Value == Release;

    internal bool IsCommand => IsRelease || Mode is not null;

    /// <summary>Whether it takes a single command, and not a set-point.</summary>
    internal bool IsSwitch => IsRelease || Mode == Mode.Connect;

    /// <summary>Whether it shows an order, every change of which is news.</summary>
    internal bool ShowsOrder => Value is "activeTargetW" or "activeMaxLimWPct";

    /// <summary>Null for a point that sets no mode.</summary>
    internal Mode? Mode => Modes.Contains(Value) ? Mode.Find(Value) : null;

    internal string Unit =>
        Value switch
        {
            "w" or [.., 'W'] => "W",
            "soc" or [.., 'P', 'c', 't'] => "%",
            "var" => "var",
            "va" or "v" or "a" => Value.ToUpperInvariant(),
            "hz" => "Hz",
            "wh" or "storedWh" => "Wh",
            _ => "",
        };

    internal string? Fault()
    {
        string[] known = Device is null ? [.. Totals, .. Modes, Release] : Quantities;
        if (!known.Contains(Value))
        {
            return $"{(Device is null ? "Without" : "With")} a Device, its Value is one of {string.Join(", ", known)}.";
        }

        if (!double.IsFinite(Scale) || Scale == 0 || (IsSwitch && Scale != 1))
        {
            return "Its Scale is a number other than 0, and a switch has none.";
        }

        if (Deadband is not (null or >= 0))
        {
            return "Its Deadband is not negative.";
        }

        return null;
    }
}
