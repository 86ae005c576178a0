namespace Sep2.Csip;

internal sealed class ReportReader : IReportReader
{
    /// <returns>Null for a report that is not a DER's, whose facts are all that is shown of it.</returns>
    public static ReportedFacts? WholeOf(object report, ReportValues values) =>
        report switch
        {
            DERCapability capability => AbilityReports.Of(capability, values),
            DERSettings settings => AbilityReports.Of(settings, values),
            DERStatus status => StatusReports.Of(status, values),
            DERAvailability availability => StatusReports.Of(availability, values),
            _ => null,
        };

    public ReportedFacts ReadWhole(DeviceReport report)
    {
        var sent = SepXml.Read(report.Original);
        return WholeOf(sent.Value, new((Resource)sent.Value, sent.Edition)) ?? report.Facts;
    }
}
