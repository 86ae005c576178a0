namespace Sep2.Iec61850;

public sealed record PlantClientOptions
{
    /// <summary>The MMS domain. It may be left out where one logical device alone has an FSCH, DRCT or MMXU.</summary>
    public string? LogicalDevice { get; init; }

    /// <summary>The measuring node. By default it is the first MMXU.</summary>
    public string? Mmxu { get; init; }

    /// <summary>Replaces the default for a kind: the prefix <c>ActPow_</c> or <c>Normal_</c>, <c>MaxPow_</c>, <c>OnOff_</c> and <c>MaxLod_</c>.</summary>
    public IReadOnlyDictionary<ScheduleKind, ScheduleGroupOptions> Groups { get; init; } =
        new Dictionary<ScheduleKind, ScheduleGroupOptions>();

    /// <summary>The zone of calendar starts, on a device that has no UTC start. The profile names none.</summary>
    public TimeZoneInfo CalendarZone { get; init; } = TimeZoneInfo.Utc;
}

public sealed record ScheduleGroupOptions
{
    /// <summary>The prefix of the group's FSCC, or of its schedules where it has none.</summary>
    public string? Prefix { get; init; }

    /// <summary>The FSCH nodes that are ours to overwrite and disable. By default they are the group's first two.</summary>
    public IReadOnlyList<string>? Schedules { get; init; }

    /// <summary>By default it is the member with <c>Res</c> in its prefix.</summary>
    public string? Reserve { get; init; }

    /// <summary>SchdPrio. By default a schedule keeps its own, unless that would lose to the reserve.</summary>
    public int? Priority { get; init; }

    /// <summary>Watts for each unit of a value, in place of what the device states.</summary>
    public double? Scale { get; init; }
}
