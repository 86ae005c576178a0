namespace Sep2.Admin;

/// <summary>What a 2030.5 device has said beyond the reports of its DER. What it has not said is absent.</summary>
internal sealed record DeviceDetails
{
    /// <summary>Those that it has registered itself with.</summary>
    public IReadOnlyList<DeviceCategory>? Categories { get; init; }

    public ConfigurationView? Configuration { get; init; }

    public IReadOnlyList<OwnShedView>? LoadShed { get; init; }

    /// <summary>How it shares a control among its aggregated devices.</summary>
    public Distribution? Distribution { get; init; }

    public IReadOnlyList<AggregatedDeviceView>? AggregatedDevices { get; init; }

    /// <summary>LFDIs. The first is used up before the next.</summary>
    public IReadOnlyList<string>? AggregationPriority { get; init; }

    public IReadOnlyList<ComponentView>? Components { get; init; }

    public CurrentControlsView? CurrentControls { get; init; }

    public IReadOnlyList<DefaultResponseView>? DefaultResponses { get; init; }
}

/// <param name="Time">When the device put it.</param>
internal sealed record ConfigurationView(
    DateTimeOffset Time,
    string Locale,
    string UserDeviceName,
    DateTimeOffset? BatteryInstalled,
    uint? LowChargeSeconds,
    int? TimeZoneOffsetSeconds,
    int? DaylightSavingSeconds
);

/// <param name="Program">Absent where it holds for any load program.</param>
internal sealed record OwnShedView(
    Id<LoadProgram>? Program,
    DateTimeOffset Time,
    double? SheddableW,
    double? SheddablePct,
    uint? DurationSeconds
);

internal sealed record AggregatedDeviceView(
    string Lfdi,
    DateTimeOffset Changed,
    bool? Enabled,
    IReadOnlyList<DeviceCategory>? Categories
);

internal sealed record ComponentView(
    string Lfdi,
    WholeReport.Abilities? Capability,
    WholeReport.Abilities? Settings,
    WholeReport.Status? Status,
    WholeReport.Availability? Availability
);

/// <summary>The modes that the device says are in force, whoever has ordered them.</summary>
/// <param name="Updated">By the device's clock.</param>
/// <param name="Modes">As in a control, without the curves.</param>
internal sealed record CurrentControlsView(
    DateTimeOffset Updated,
    ModesJson Modes,
    IReadOnlyList<CurrentCurveView>? Curves
);

internal sealed record CurrentCurveView(Mode Mode, IReadOnlyList<CurrentPointView> Points);

internal sealed record CurrentPointView(decimal X, decimal Y);

/// <summary>The latest that the device has said about one default control.</summary>
/// <param name="Group">Absent for the device's own default.</param>
/// <param name="Current">False if the default has changed since.</param>
internal sealed record DefaultResponseView(
    Id<Group>? Group,
    DeliveryState State,
    DateTimeOffset Time,
    int? Code,
    bool Current,
    IReadOnlyList<Mode> Modes
);
