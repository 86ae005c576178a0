using static Sep2.Csip.WireValues;

namespace Sep2.Csip;

/// <param name="Read">Gives what is stored of the report's meaning, or refuses it.</param>
internal sealed record ReportKind<T>(ReportTopic Topic, Func<T, ReportValues, ReportedFacts> Read);

/// <summary>What each report means in the fleet's terms.</summary>
internal static class ReportKind
{
    private const int MaxConnectionPointId = 32;

    public static ReportKind<DERCapability> Capability { get; } =
        new(ReportTopic.Capability, (report, values) => FactsOf(AbilityReports.Of(report, values)));

    public static ReportKind<DERSettings> Settings { get; } =
        new(ReportTopic.Settings, (report, values) => FactsOf(AbilityReports.Of(report, values)));

    public static ReportKind<DERStatus> Status { get; } = new(ReportTopic.Status, StatusReports.FactsOf);

    public static ReportKind<DERAvailability> Availability { get; } =
        new(ReportTopic.Availability, StatusReports.FactsOf);

    public static ReportKind<DeviceInformation> Information { get; } =
        new(ReportTopic.Information, (report, _) =>
            new ReportedFacts.Information(
                report.MfInfo ?? $"PEN {report.MfID}",
                report.MfModel,
                report.MfSerNum,
                report.MfHwVer,
                report.SwVer
            )
        );

    public static ReportKind<DeviceStatus> DeviceStatus { get; } =
        new(ReportTopic.DeviceStatus, (report, _) =>
            new ReportedFacts.DeviceStatus(
                TimeOf(report.ChangedTime, "changedTime"),
                ReportCodes.OffOrOn(report.OpState),
                report.OpTime,
                report.OnCount
            )
        );

    public static ReportKind<PowerStatus> PowerStatus { get; } =
        new(ReportTopic.PowerStatus, (report, values) =>
            new ReportedFacts.PowerStatus(
                TimeOf(report.ChangedTime, "changedTime"),
                OnBattery: report.CurrentPowerSource == 2,
                values.Percent("estimatedChargeRemaining", report.EstimatedChargeRemaining)
            )
        );

    public static ReportKind<ConnectionPoint> ConnectionPoint { get; } =
        new(ReportTopic.ConnectionPoint, (report, _) =>
            report.ConnectionPointId is { Length: > 0 and <= MaxConnectionPointId } id
            && id.All(char.IsAsciiLetterOrDigit)
                ? new ReportedFacts.ConnectionPoint(id)
                : throw Refused.Value($"A connectionPointId has 1 to {MaxConnectionPointId} letters or digits.")
        );

    private static ReportedFacts.Abilities FactsOf(WholeReport.Abilities whole) =>
        new(whole.Ratings, whole.Modes) { GradWPct = whole.GradWPct };
}
