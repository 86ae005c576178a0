namespace Sep2.Fleet;

/// <summary>All that one device has said about one control, summed up. The default is that it has said nothing.</summary>
/// <param name="Deciding">The report that gives the state.</param>
/// <param name="Delivered">When it first said that it had the control, or the control went out on its link.</param>
/// <param name="Confirmed">When it first confirmed that it follows the control.</param>
public readonly record struct DeliveryRecord(
    DeliveryReport? Deciding,
    DateTimeOffset? Delivered,
    DateTimeOffset? Confirmed
)
{
    /// <summary>A later event may carry the control on, and the receipt of that one is not its sending.</summary>
    public DateTimeOffset? Sent => Delivered > Confirmed ? Confirmed : Delivered;

    /// <summary>When the device confirmed that it no longer follows the control.</summary>
    public DateTimeOffset? Released =>
        Deciding?.State is DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded
            ? Deciding.Time
            : null;

    public DeliveryRecord With(DeliveryReport report)
    {
        DateTimeOffset? Earliest(DateTimeOffset? known, DeliveryState state) =>
            report.State == state ? Times.Min(known ?? report.Time, report.Time) : known;

        return new(
            Deciding is null || WeightOf(report).CompareTo(WeightOf(Deciding)) > 0 ? report : Deciding,
            Earliest(Delivered, DeliveryState.Delivered),
            Earliest(Confirmed, DeliveryState.Started)
        );
    }

    // Clients acknowledge receipt again after a restart; that must not undo "started".
    internal static (bool, DateTimeOffset, DeliveryState) WeightOf(DeliveryState state, DateTimeOffset time) =>
        (state != DeliveryState.Delivered, time, state);

    private static (bool, DateTimeOffset, DeliveryState) WeightOf(DeliveryReport report) =>
        WeightOf(report.State, report.Time);
}

public static class DeliveryRecords
{
    public static async Task<DeliveryRecord> RecordOfAsync(this IFleetStore store, Control control, Key device)
    {
        var reports = await store.ReadArchiveAsync(new(DeliveryReport.FolderOf(control, device)));
        return reports
            .Cast<DeliveryReport>()
            .Aggregate(default(DeliveryRecord), (record, report) => record.With(report));
    }

    /// <summary>The record of each device that has said anything about a stored control, by the device's key.</summary>
    public static async Task<Dictionary<Key, DeliveryRecord>> RecordsOfAsync(this IFleetStore store, Control control)
    {
        var records = new Dictionary<Key, DeliveryRecord>();
        await foreach (var report in store.ReadAllAsync<DeliveryReport>(new(DeliveryReport.FolderOf(control.Key))))
        {
            records[report.Device] = records.GetValueOrDefault(report.Device).With(report);
        }

        return records;
    }
}
