using System.Text.Json.Serialization;

namespace Sep2.Links;

[LinkSettings("iec104", "IEC 60870-5-104")]
internal sealed record Iec104Settings : ZonedSettings
{
    public ushort? CommonAddress { get; init; }

    /// <summary>The points, by the name of their quantity or mode.</summary>
    public PointDictionary? Points { get; init; }

    /// <summary>Given, even if empty, for a plant that takes schedules.</summary>
    public LinkSchedule? Schedule { get; init; }

    public bool? Interrogate { get; init; }

    /// <summary>Whether a stopped connection is kept to the address that is not in use. It is true by default.</summary>
    public bool? Standby { get; init; }

    public ushort? T1 { get; init; }

    public ushort? T2 { get; init; }

    public ushort? T3 { get; init; }

    public ushort? K { get; init; }

    public ushort? W { get; init; }

    public bool? TolerateFirstSequenceOne { get; init; }

    /// <summary>A 104 plant sends its changes by itself, so it is asked less often.</summary>
    public override TimeSpan DefaultPollPeriod() => TimeSpan.FromSeconds(60);

    public override bool RunsAhead() => Schedule is not null;
}

/// <summary>A dictionary of points that compares by its content.</summary>
internal sealed class PointDictionary : Dictionary<string, LinkPoint>
{
    public override bool Equals(object? obj) =>
        obj is PointDictionary other && other.Count == Count && this.All(other.Contains);

    public override int GetHashCode() => Count;
}

[Shorthand("address", "A point is a whole number, which is its address, or an object with an address.")]
internal sealed record LinkPoint([property: JsonRequired] int Address)
{
    /// <summary>The value is the number on the wire times this. Negative turns the sign.</summary>
    public double? Scale { get; init; }

    /// <summary>The type of a command, such as C_SE_NB_1.</summary>
    public string? Type { get; init; }

    public bool? Select { get; init; }

    /// <summary>What is sent when nothing applies any more, in the mode's unit.</summary>
    public double? Release { get; init; }

    /// <summary>Nothing is sent when nothing applies any more.</summary>
    public bool? Hold { get; init; }
}

/// <summary>How a plant reads the schedule profile where that is ambiguous.</summary>
internal sealed record LinkSchedule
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
