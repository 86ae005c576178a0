namespace Sep2.Stations;

/// <summary>What one point of a station means, whatever the protocol that carries it.</summary>
/// <param name="Value">A total, a mode that masters set, <c>release</c>, or with <see cref="Device"/> a quantity.</param>
public abstract record StationPoint(string Value)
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
    private static readonly string[] OfMembers =
    [
        "w",
        "var",
        "va",
        "pf",
        "hz",
        "v",
        "a",
        "wh",
        "soc",
        "storedWh",
        "online",
    ];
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

    /// <summary>The command that withdraws everything that the station has ordered.</summary>
    internal bool IsRelease => Value == Release;

    internal bool IsCommand => IsRelease || Mode is not null;

    /// <summary>Whether it takes a single command, and not a set-point.</summary>
    internal bool IsSwitch => IsRelease || Mode == Mode.Connect;

    /// <summary>Whether it shows an order, every change of which is news.</summary>
    internal bool ShowsOrder => IsCommand || Value is "activeTargetW" or "activeMaxLimWPct";

    /// <summary>Null for a point that sets no mode.</summary>
    internal Mode? Mode => Modes.Contains(Value) ? Mode.Find(Value) : null;

    /// <summary>Of the value, which the scale turns into the number on the wire.</summary>
    public string Unit =>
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

    /// <summary>Whether the value has left its deadband since it was last sent.</summary>
    /// <param name="deadbandPct">Applies where the point has no deadband of its own.</param>
    /// <param name="ratedW">The rating of the group.</param>
    internal bool HasMoved(double wireBefore, double wireNow, double deadbandPct, double ratedW)
    {
        var (before, now) = (wireBefore * Scale, wireNow * Scale);
        if (ShowsOrder && Deadband is null)
        {
            return now != before;
        }

        var isPowerOfGroup = Device is null && Unit is "W" or "var" && ratedW > 0;
        var deadband = Deadband ?? deadbandPct / 100 * (isPowerOfGroup ? ratedW : Math.Abs(before));
        return Math.Abs(now - before) > deadband || (now == 0 && before != 0);
    }

    /// <summary>Why a station cannot have this point, or null.</summary>
    public virtual string? Fault()
    {
        string[] known = Device is null ? [.. Totals, .. Modes, Release] : OfMembers;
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
