namespace Sep2.Fleet;

/// <summary>The fleet's parts, of which the host makes one each. It adds the store, the feed, the clock and the options.</summary>
public static class FleetServices
{
    public static IEnumerable<Type> All =>
        [
            .. Indexes,
            .. Store,
            .. Devices,
            .. Sites,
            .. Orders,
            .. Dispatch,
            .. Readings,
            .. Totals,
            .. Past,
            .. Retention,
            .. Pricing,
            .. Files,
            .. ComplianceServices.All,
            .. EventServices.All,
        ];

    // They follow a commit in this order. Memory is read without locks, so a record must be there before one that names it.
    private static Type[] Indexes =>
        [
            typeof(DeviceIndex),
            typeof(CurveIndex),
            typeof(ScheduleIndex),
            typeof(SeriesIndex),
            typeof(ControlIndex),
            typeof(TransitionIndex),
            typeof(GroupIndex),
            typeof(GroupMembers),
            typeof(MemberRuleIndex),
            typeof(SiteIndex),
            typeof(KnownConnectionPoints),
            typeof(RateIndex),
            typeof(SubscriptionIndex),
            typeof(LatestReadings),
            typeof(MemberChanges),
            typeof(DispatchMarkIndex),
            typeof(AlarmIndex),
        ];

    private static Type[] Store =>
        [
            typeof(FleetWriter),
            typeof(AuditTrail),
            typeof(AuditSearch),
            typeof(AuditIndexer),
            typeof(FieldChanges),
            typeof(AuditWriter),
        ];

    private static Type[] Devices =>
        [
            typeof(DeviceCommands),
            typeof(DeviceImports),
            typeof(RenewalCommands),
            typeof(RateCommands),
            typeof(GroupCommands),
            typeof(Presence),
            typeof(SettingsComparison),
            typeof(SettingsWatch),
            typeof(SettingsImports),
            typeof(Traces),
            typeof(Strangers),
            typeof(DeviceRules),
            typeof(CompanyDeviceRules),
            typeof(Scopes),
        ];

    private static Type[] Sites =>
        [
            typeof(SiteCommands),
            typeof(SiteHandover),
            typeof(SitePlacers),
            typeof(SiteNotes),
            typeof(ConnectionPointCheck),
            typeof(KnownPointCommands),
            typeof(MemberRuleCommands),
            typeof(BulkChanges),
        ];

    private static Type[] Orders =>
        [
            typeof(ControlCommands),
            typeof(ControlBuilder),
            typeof(CurveCommands),
            typeof(SubscriptionCommands),
            typeof(ControlPreview),
            typeof(Transitions),
            typeof(ModeSupport),
            typeof(Timelines),
            typeof(DeliveryQueries),
            typeof(EventDeliveries),
            typeof(SeriesQueries),
            typeof(ShareQueries),
            typeof(EnvelopeCommands),
            typeof(SourceControls),
            typeof(SourceTariffs),
            typeof(StandingOrderCommands),
            typeof(EvidenceQueries),
            typeof(AreaSummaries),
            typeof(Format1Measurements),
            typeof(ProgramIndex),
            typeof(LawfulMinimumRules),
            typeof(SeriesRetention),
        ];

    private static Type[] Dispatch =>
        [
            typeof(Dispatcher),
            typeof(ScheduleCommands),
            typeof(ScheduleBuilder),
            typeof(GroupPlanner),
            typeof(TargetHistory),
        ];

    private static Type[] Pricing => [typeof(TariffIndex), typeof(TariffCommands), typeof(PriceQueries)];

    private static Type[] Files => [typeof(FileIndex), typeof(FileContents), typeof(FileCommands), typeof(FileQueries)];

    private static Type[] Readings => [typeof(ReadingQueries), typeof(Aggregates)];

    private static Type[] Totals =>
        [
            typeof(EnergyReports),
            typeof(PresentValues),
            typeof(RunningTotals),
            typeof(HistorySampler),
            typeof(LateReadings),
            typeof(KeptHistory),
            typeof(GroupTotals),
            typeof(Checkpoints),
            typeof(SummaryFollower),
        ];

    private static Type[] Past => [typeof(PastRecorder), typeof(PastFleets), typeof(PastRetention)];

    private static Type[] Retention => [typeof(History), typeof(Retention), typeof(Retirement)];
}
