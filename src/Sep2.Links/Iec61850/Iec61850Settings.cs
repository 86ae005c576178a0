namespace Sep2.Links;

[LinkSettings("iec61850", "IEC 61850")]
internal sealed record Iec61850Settings : ZonedSettings
{
    /// <summary>The MMS domain, such as SEP2VPP.</summary>
    public string? LogicalDevice { get; init; }

    public string? Mmxu { get; init; }

    /// <summary>The sign in the device's measurements and set-points.</summary>
    public bool? PositiveIsConsumption { get; init; }

    /// <summary>The sign in OutPFSet.</summary>
    public bool? PositiveIsUnderExcited { get; init; }

    public LinkScheduleGroup? SetPoints { get; init; }

    public LinkScheduleGroup? Limits { get; init; }

    public LinkLoadLimitGroup? LoadLimits { get; init; }

    public LinkScheduleGroup? OnOff { get; init; }

    public ushort? PduSize { get; init; }

    public string? TSelector { get; init; }

    public string? SSelector { get; init; }

    public string? PSelector { get; init; }

    public string? ApTitle { get; init; }

    public int? AeQualifier { get; init; }

    public override bool RunsAhead() => true;
}

/// <summary>Which FSCH nodes of a device carry one kind of schedule.</summary>
internal record LinkScheduleGroup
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
internal sealed record LinkLoadLimitGroup : LinkScheduleGroup
{
    /// <summary>The device takes a limit of 4,200 W as -4200.</summary>
    public bool? Negative { get; init; }
}

/// <summary>A list of names that compares by its content.</summary>
internal sealed class NameList : List<string>
{
    public override bool Equals(object? obj) => obj is NameList other && this.SequenceEqual(other);

    public override int GetHashCode() => Count;
}
