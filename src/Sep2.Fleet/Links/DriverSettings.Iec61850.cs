namespace Sep2.Fleet;

public partial record DriverSettings
{
    /// <summary>The MMS domain, such as SEP2VPP.</summary>
    [For(LinkProtocol.Iec61850)]
    public string? LogicalDevice { get; init; }

    [For(LinkProtocol.Iec61850)]
    public string? Mmxu { get; init; }

    /// <summary>In the device's measurements and set-points.</summary>
    [For(LinkProtocol.Iec61850)]
    public bool? PositiveIsConsumption { get; init; }

    /// <summary>In OutPFSet.</summary>
    [For(LinkProtocol.Iec61850)]
    public bool? PositiveIsUnderExcited { get; init; }

    [For(LinkProtocol.Iec61850)]
    public LinkScheduleGroup? SetPoints { get; init; }

    [For(LinkProtocol.Iec61850)]
    public LinkScheduleGroup? Limits { get; init; }

    [For(LinkProtocol.Iec61850)]
    public LinkLoadLimitGroup? LoadLimits { get; init; }

    [For(LinkProtocol.Iec61850)]
    public LinkScheduleGroup? OnOff { get; init; }

    [For(LinkProtocol.Iec61850)]
    public ushort? PduSize { get; init; }

    [For(LinkProtocol.Iec61850)]
    public string? TSelector { get; init; }

    [For(LinkProtocol.Iec61850)]
    public string? SSelector { get; init; }

    [For(LinkProtocol.Iec61850)]
    public string? PSelector { get; init; }

    [For(LinkProtocol.Iec61850)]
    public string? ApTitle { get; init; }

    [For(LinkProtocol.Iec61850)]
    public int? AeQualifier { get; init; }
}

/// <summary>Which FSCH nodes of a device carry one kind of schedule.</summary>
public record LinkScheduleGroup
{
    public string? Prefix { get; init; }

    /// <summary>The nodes that are ours to overwrite.</summary>
    public NameList? Schedules { get; init; }

    public string? Reserve { get; init; }

    public ushort? Priority { get; init; }

    /// <summary>Watts for each unit of a value, in place of what the device states.</summary>
    public double? Scale { get; init; }
}

/// <summary>Which FSCH nodes of a device carry limits on consumption.</summary>
public sealed record LinkLoadLimitGroup : LinkScheduleGroup
{
    /// <summary>The device takes a limit of 4,200 W as -4200.</summary>
    public bool? Negative { get; init; }
}

/// <summary>Compared by content.</summary>
public sealed class NameList : List<string>
{
    public override bool Equals(object? obj) => obj is NameList other && this.SequenceEqual(other);

    public override int GetHashCode() => Count;
}
