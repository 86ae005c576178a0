using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>How one mode goes out as a command.</summary>
internal sealed class CommandPoint
{
    private static readonly TypeId[] Switches =
    [
        TypeId.C_SC_NA_1,
        TypeId.C_SC_TA_1,
        TypeId.C_DC_NA_1,
        TypeId.C_DC_TA_1,
    ];
    private static readonly TypeId[] SetPoints =
    [
        TypeId.C_SE_NC_1,
        TypeId.C_SE_TC_1,
        TypeId.C_SE_NB_1,
        TypeId.C_SE_TB_1,
        TypeId.C_SE_NA_1,
        TypeId.C_SE_TA_1,
    ];

    private readonly LinkPoint _point;
    private readonly TypeId _type;

    public CommandPoint(string field, Mode mode, ObjectAddress address, LinkPoint point)
    {
        var types = mode.Kind == ModeKind.Switch ? Switches : SetPoints;
        Mode = mode;
        Address = address;
        _point = point;
        _type = point.Type is null ? types[0] : Array.Find(types, type => $"{type}" == point.Type);
        if (Fault(types) is var (part, cause))
        {
            throw FleetException.Invalid($"{field}.{part}", cause);
        }
    }

    public Mode Mode { get; }

    public ObjectAddress Address { get; }

    /// <summary>Set where the value goes out as relay contacts.</summary>
    public RelaySteps? Steps { get; init; }

    public IEnumerable<ObjectAddress> Addresses => Steps?.Addresses ?? [Address];

    public bool Select => _point.Select == true;

    /// <summary>Nothing is sent when the mode no longer applies.</summary>
    public bool Holds => _point.Hold == true;

    /// <summary>What is sent when nothing applies any more: a switch goes on, a set-point to 0, and a limit to where it limits nothing.</summary>
    public double? ReleaseValue(DeviceEntry entry) =>
        Holds
            ? null
            : _point.Release
                ?? Mode.Name switch
                {
                    "connect" or "energize" or "gridConnectPermit" => 1,
                    "expLimW" or "genLimW" or "maxLimWInject" => entry.PercentBases().MaxW,
                    "impLimW" or "loadLimW" or "maxLimWAbsorb" => entry.PercentBases().MaxChargeW
                        ?? entry.PercentBases().MaxW,
                    _ when Mode.Name.StartsWith("maxLim", StringComparison.Ordinal) && Mode.Max == 100 => 100,
                    _ => Mode.Min < 0 ? 0 : null,
                };

    /// <param name="least">What rounding must not take the value below.</param>
    public Command Write(double value, double? least, DateTimeOffset now)
    {
        var (scaled, on) = (value / (_point.Scale ?? 1), value != 0 == (_point.Scale != -1));
        var number = _type.WithoutTimeTag() switch
        {
            TypeId.C_SC_NA_1 => on ? 1 : 0,
            TypeId.C_DC_NA_1 => on ? 2 : 1,

            TypeId.C_SE_NB_1 => Whole(scaled, least),
            _ => scaled,
        };
        return new(_type, Address, number + 0.0) { Time = _type.HasTimeTag() ? now : null };
    }

    private (string Field, string Cause)? Fault(TypeId[] types)
    {
        var isSwitch = Mode.Kind == ModeKind.Switch;
        var (least, most) = isSwitch ? (0, 1) : ((double)Mode.Min, (double)Mode.Max);
        if (_type == default)
        {
            return ("type", $"For {Mode} it is one of {string.Join(", ", types)}.");
        }

        if (isSwitch && _point.Scale is not (null or 1 or -1))
        {
            return ("scale", "A switch has the scale 1, or -1 to invert it.");
        }

        if (_point.Release < least || _point.Release > most || (isSwitch && _point.Release is not (null or 0 or 1)))
        {
            return ("release", $"It is from {least} to {most}.");
        }

        if (_point.Release is not null && Holds)
        {
            return ("hold", "A point either has a release value or holds its last one.");
        }

        return null;
    }

    // A value is rounded towards zero, so that no limit is exceeded, once the error of the division is gone.
    private double Whole(double scaled, double? least)
    {
        var whole = Math.Truncate(Math.Round(scaled, 6));
        var isTooLow = Math.Round(whole * (_point.Scale ?? 1), 6) < least;
        return isTooLow ? whole + Math.Sign(scaled) : whole;
    }
}
