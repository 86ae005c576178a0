namespace Sep2.Fleet;

public partial record DriverSettings
{
    [For(LinkProtocol.Iec104)]
    public ushort? CommonAddress { get; init; }

    /// <summary>By quantity or mode.</summary>
    [For(LinkProtocol.Iec104)]
    public PointDictionary? Points { get; init; }

    /// <summary>Given, even if empty, for a plant that takes schedules.</summary>
    [For(LinkProtocol.Iec104)]
    public LinkSchedule? Schedule { get; init; }

    [For(LinkProtocol.Iec104)]
    public bool? Interrogate { get; init; }

    [For(LinkProtocol.Iec104)]
    public ushort? T1 { get; init; }

    [For(LinkProtocol.Iec104)]
    public ushort? T2 { get; init; }

    [For(LinkProtocol.Iec104)]
    public ushort? T3 { get; init; }

    [For(LinkProtocol.Iec104)]
    public ushort? K { get; init; }

    [For(LinkProtocol.Iec104)]
    public ushort? W { get; init; }

    [For(LinkProtocol.Iec104)]
    public bool? TolerateFirstSequenceOne { get; init; }
}

/// <summary>Compared by content.</summary>
public sealed class PointDictionary : Dictionary<string, LinkPoint>
{
    public override bool Equals(object? obj) =>
        obj is PointDictionary other && other.Count == Count && this.All(other.Contains);

    public override int GetHashCode() => Count;
}

public sealed record LinkPoint(int Address)
{
    /// <summary>The value is the number on the wire times this. Negative turns the sign.</summary>
    public double? Scale { get; init; }

    /// <summary>Of a command, such as C_SE_NB_1.</summary>
    public string? Type { get; init; }

    public bool? Select { get; init; }

    /// <summary>What is sent when nothing applies any more, in the mode's unit.</summary>
    public double? Release { get; init; }

    /// <summary>Nothing is sent then.</summary>
    public bool? Hold { get; init; }
}

/// <summary>How a plant reads the schedule profile where that is ambiguous.</summary>
public sealed record LinkSchedule
{
    public byte? PlantType { get; init; }

    public byte? PlantNumber { get; init; }

    public bool? PlantNumberFirst { get; init; }

    public string? Crc { get; init; }

    public bool? AcceptEitherCrc { get; init; }

    public string? Scale { get; init; }

    public string? Sign { get; init; }

    public bool? PositiveIsConsumption { get; init; }

    public bool? CountDaysFromOne { get; init; }

    public string? Year { get; init; }

    public int? ModeAddress { get; init; }
}
