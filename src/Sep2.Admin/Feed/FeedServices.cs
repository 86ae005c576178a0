using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

internal static class FeedServices
{
    public static IServiceCollection AddFeed(this IServiceCollection services) =>
        services
            .AddFeedType<DeliveryReport, DeliveryData>(FeedTypes.Delivery, DeliveryData.Of)
            .AddFeedType<EventReport, EventDeliveryData>("eventDelivery", EventDeliveryData.Of)
            .AddFeedType<Reservation, ReservationView>("reservation", stored =>
                ReservationView.Of(stored, stored.Changed.Time)
            )
            .AddFeedType<OpenAlarm, AlarmData>("alarm", open => new AlarmData(open.Alarm, Scope.Whole))
            .AddFeedType<EndedAlarm, AlarmData>("alarm", ended => new AlarmData(ended.Alarm, Scope.Whole))
            .AddFeedType<DeviceReport, ReportData>("report", ReportData.Of)
            .AddFeedType<FileReport, FileStatusData>("fileStatus", FileStatusData.Of)
            .AddFeedType<LinkStatus, LinkStatusView>("link", status => new LinkStatusView(
                status.Connected,
                status.Since,
                status.LastError,
                status.LastErrorTime
            ))
            .AddFeedType<AuditEntry, AuditView>(FeedTypes.Audit, entry => AuditView.Of(entry, Scope.Whole))
            .AddSingleton<FeedTypes>()
            .AddSingleton<FeedSignal>()
            .AddHostedService(provider => provider.GetRequiredService<FeedSignal>())
            .AddSingleton<SharedFeedReader>()
            .AddSingleton<EventStream>();

    /// <summary>Shows what a record's <see cref="StoredRecord.AsActivity"/> gives in the feed, the event stream and webhooks.</summary>
    /// <param name="show">Gives the item's <c>data</c>. See <see cref="FeedType.Show"/>.</param>
    public static IServiceCollection AddFeedType<TRecord, TData>(
        this IServiceCollection services,
        string name,
        Func<TRecord, TData> show
    )
        where TRecord : StoredRecord
        where TData : class =>
        services.AddSingleton(new FeedType(name, typeof(TRecord), typeof(TData), record => show((TRecord)record)));
}
