using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>A part of a device's DER, such as the battery of a hybrid inverter. It reports, but takes no controls.</summary>
[StoredAs("derComponent")]
public sealed record DerComponent(Key Device, PeerId Lfdi) : ClientPart(Device)
{
    public const int MaxPerDevice = 16;

    /// <summary>The latest on each topic. Dispatch and verdicts read only those of the DER as a whole.</summary>
    public ImmutableArray<DeviceReport> Reports { get; init; } = [];

    public DeviceReport? Report(ReportTopic topic) => Reports.FirstOrDefault(report => report.Topic == topic);

    protected internal override string Slot() => $"component/{Lfdi}";
}
