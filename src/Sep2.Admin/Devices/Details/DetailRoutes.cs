namespace Sep2.Admin;

internal static class DetailRoutes
{
    public static void Map(RouteGroupBuilder api) =>
        api.MapGet("/devices/{id}/details", Show)
            .WithTags("Devices")
            .WithSummary("Show a device's configuration, parts and modes in force, as it has reported them");

    public static DeviceDetails Show(
        string id,
        Actor actor,
        DeviceIndex deviceIndex,
        GroupIndex groupIndex,
        LoadProgramIndex programIndex,
        IReportReader reader
    )
    {
        var entry = deviceIndex.ById(id, actor.Scope);
        var aggregation = entry.Parts<Aggregation>().FirstOrDefault();
        return new()
        {
            Categories = OrNull(DeviceCategories.Of(entry.Device)),
            Configuration = entry.Parts<DeviceConfiguration>().Select(ViewOf).FirstOrDefault(),
            LoadShed = OrNull(
                ShedOf(entry, programIndex).OrderBy(view => view.Program?.ToString(), StringComparer.Ordinal)
            ),
            Distribution = aggregation?.DistributionNow(),
            AggregatedDevices = OrNull(aggregation?.Members.Select(ViewOf) ?? []),
            AggregationPriority = OrNull(aggregation?.Priority?.Lfdis.Select(lfdi => lfdi.Text) ?? []),
            Components = OrNull(
                entry
                    .Parts<DerComponent>()
                    .OrderBy(component => component.Lfdi.Text, StringComparer.Ordinal)
                    .Select(component => ViewOf(component, reader))
            ),
            CurrentControls = entry.Parts<CurrentControls>().Select(ViewOf).FirstOrDefault(),
            DefaultResponses = OrNull(
                ResponsesOf(entry, groupIndex.Tree).OrderBy(view => view.Group?.ToString(), StringComparer.Ordinal)
            ),
        };
    }

    private static List<T>? OrNull<T>(IEnumerable<T> items) => items.ToList() is { Count: > 0 } list ? list : null;

    private static ConfigurationView ViewOf(DeviceConfiguration said) =>
        new(
            said.Changed.Time,
            said.Locale,
            said.UserDeviceName,
            said.BatteryInstalled,
            said.LowChargeSeconds,
            said.TimeZoneOffsetSeconds,
            said.DaylightSavingSeconds
        );

    private static AggregatedDeviceView ViewOf(AggregatedMember member) =>
        new(
            member.Lfdi.Text,
            member.Changed,
            member.Enabled,
            OrNull(DeviceCategories.FromBits(member.Categories ?? 0))
        );

    private static ComponentView ViewOf(DerComponent component, IReportReader reader)
    {
        T? Whole<T>(ReportTopic topic)
            where T : ReportedFacts => component.Report(topic) is { } report ? (T)reader.ReadWhole(report) : null;

        return new(
            component.Lfdi.Text,
            Whole<WholeReport.Abilities>(ReportTopic.Capability),
            Whole<WholeReport.Abilities>(ReportTopic.Settings),
            Whole<WholeReport.Status>(ReportTopic.Status),
            Whole<WholeReport.Availability>(ReportTopic.Availability)
        );
    }

    private static CurrentControlsView ViewOf(CurrentControls said) =>
        new(
            said.Updated,
            ModesJson.Of(said.Modes),
            OrNull(
                said.Curves.Select(curve => new CurrentCurveView(
                    curve.Mode,
                    [.. curve.Points.Select(point => new CurrentPointView(point.X, point.Y))]
                ))
            )
        );

    // What it has said for a program or a group that has been deleted since is left out.
    private static IEnumerable<OwnShedView> ShedOf(DeviceEntry entry, LoadProgramIndex programIndex) =>
        from said in entry.Parts<ShedAvailability>()
        let program = said.Program is { } key ? programIndex.Find(key) : null
        where said.Program is null || program is not null
        select new OwnShedView(
            program?.Id,
            said.Changed.Time,
            said.SheddableW,
            said.SheddablePct,
            said.DurationSeconds
        );

    private static IEnumerable<DefaultResponseView> ResponsesOf(DeviceEntry entry, GroupTree tree) =>
        from said in entry.Parts<DefaultResponse>()
        let owner = tree.Find(said.Group)
        where said.Group is null || owner is not null
        let isCurrent = (owner?.DefaultControl ?? entry.Device.DefaultControl).Equals(said.Default)
        select new DefaultResponseView(owner?.Id, said.State, said.Time, said.Code, isCurrent, said.Modes);
}
