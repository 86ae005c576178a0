namespace Sep2.Iec104;

/// <summary>How a peer reads the VPP profile "60870 Send Planned Schedule" where that is silent or inconsistent.</summary>
public sealed record ScheduleProfile
{
    public byte PlantType { get; init; }

    /// <summary>From 0 to 15.</summary>
    public byte PlantNumber { get; init; }

    /// <summary>Puts the plant number above the plant type in an address; the profile's example fits both orders.</summary>
    public bool PlantNumberFirst { get; init; }

    public ScheduleCrc Crc { get; init; }

    public bool AcceptEitherCrc { get; init; } = true;

    public ScheduleScale Scale { get; init; }

    public ScheduleSign Sign { get; init; }

    /// <summary>On the wire, positive means consumption.</summary>
    public bool PositiveIsConsumption { get; init; }

    /// <summary>1 January starts at minute 1440, as in the profile's example, instead of 0.</summary>
    public bool CountDaysFromOne { get; init; }

    public ScheduleYear Year { get; init; }

    /// <summary>The cause that the unit gives its CRC reply. The operator accepts any.</summary>
    public Cause ReplyCause { get; init; } = Cause.Spontaneous;

    /// <summary>The single command that turns on the unit's schedule mode, if it has one.</summary>
    public ObjectAddress? ModeAddress { get; init; }

    /// <summary>The limit on one entry's transfer, and so the age at which word 1 is stale.</summary>
    public TimeSpan TransferTimeout { get; init; } = TimeSpan.FromSeconds(5);

    public ObjectAddress Word1Address => AddressOf(103);

    public ObjectAddress Word2Address => AddressOf(104);

    public ObjectAddress ReplyAddress => AddressOf(105);

    private ObjectAddress AddressOf(int dataType)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(PlantNumber, 15);
        return new(
            (PlantNumberFirst ? (PlantNumber << 20) | (PlantType << 12) : (PlantType << 16) | (PlantNumber << 12))
                | dataType
        );
    }
}

/// <summary>Which octets of a word go into its CRC.</summary>
public enum ScheduleCrc
{
    /// <summary>The only reading that reproduces a CRC of the profile's example.</summary>
    DropLeadingZeros,
    FourOctets,
}

public enum ScheduleScale
{
    HundredthsOfPercent,
    WholePercent,
}

/// <summary>How a negative power is written.</summary>
public enum ScheduleSign
{
    /// <summary>Two's complement across bits 15 to 0. On receipt, bit 15 may also be clear.</summary>
    TwosComplement,

    /// <summary>Two's complement in bits 14 to 0, with bit 15 clear.</summary>
    TwosComplement15,

    /// <summary>Bit 15 is the sign, and the rest the magnitude.</summary>
    SignAndMagnitude,
}

/// <summary>Which year a start belongs to; none is sent.</summary>
public enum ScheduleYear
{
    NearestToTimeTag,
    OfTimeTag,
}
