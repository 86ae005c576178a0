using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2Server.Serving;

internal static partial class FleetServices
{
    public static IServiceCollection AddFleet(this IServiceCollection services) =>
        services.AddFeed().AddIndexes().AddStore().AddDevices().AddOrders().AddDispatch().AddReadings().AddRetention();

    /// <summary>The feed serves every <see cref="IIndex"/> that any project registers, in the order of registration.</summary>
    private static IServiceCollection AddFeed(this IServiceCollection services) =>
        services.AddSingleton(provider =>
        {
            var log = provider.GetRequiredService<ILogger<StoreFeed>>();
            var indexes = services
                .Select(service => service.ServiceType)
                .Where(type => type.IsAssignableTo(typeof(IIndex)))
                .Distinct()
                .Select(type => (IIndex)provider.GetRequiredService(type));
            return new StoreFeed(provider.GetRequiredService<IFleetStore>(), indexes, (commit, failure) =>
                LogSubscriberFailed(log, failure, commit.Stamp.Sequence)
            );
        });

    // Memory is read without locks, so a record must be there before one that names it.
    private static IServiceCollection AddIndexes(this IServiceCollection services) =>
        services
            .AddSingleton<DeviceIndex>()
            .AddSingleton<CurveIndex>()
            .AddSingleton<ScheduleIndex>()
            .AddSingleton<SeriesIndex>()
            .AddSingleton<ControlIndex>()
            .AddSingleton<TransitionIndex>()
            .AddSingleton<GroupIndex>()
            .AddSingleton<GroupMembers>()
            .AddSingleton<RateIndex>()
            .AddSingleton<SubscriptionIndex>()
            .AddSingleton<LatestReadings>()
            .AddSingleton<DispatchMarkIndex>();

    private static IServiceCollection AddStore(this IServiceCollection services) =>
        services
            .AddSingleton<FleetWriter>()
            .AddSingleton<ServerAlarms>()
            .AddSingleton<AuditTrail>()
            .AddSingleton<AuditWriter>();

    private static IServiceCollection AddDevices(this IServiceCollection services) =>
        services
            .AddSingleton<DeviceCommands>()
            .AddSingleton<DeviceImports>()
            .AddSingleton<RenewalCommands>()
            .AddSingleton<GroupCommands>()
            .AddSingleton<Presence>()
            .AddSingleton<SettingsComparison>()
            .AddSingleton<SettingsWatch>()
            .AddSingleton<SettingsImports>()
            .AddSingleton<Traces>()
            .AddSingleton<Strangers>()
            .AddSingleton<DeviceRules>();

    private static IServiceCollection AddOrders(this IServiceCollection services) =>
        services
            .AddSingleton<ControlCommands>()
            .AddSingleton<ControlBuilder>()
            .AddSingleton<CurveCommands>()
            .AddSingleton<SubscriptionCommands>()
            .AddSingleton<ControlPreview>()
            .AddSingleton<Transitions>()
            .AddSingleton<ModeSupport>()
            .AddSingleton<Timelines>()
            .AddSingleton<DeliveryQueries>()
            .AddSingleton<SeriesQueries>()
            .AddSingleton<ShareQueries>()
            .AddSingleton<EnvelopeCommands>()
            .AddSingleton<EvidenceQueries>()
            .AddSingleton<ProgramIndex>()
            .AddSingleton<LawfulMinimumRules>()
            .AddSingleton<SeriesRetention>();

    private static IServiceCollection AddDispatch(this IServiceCollection services) =>
        services
            .AddSingleton<Dispatcher>()
            .AddSingleton<ScheduleCommands>()
            .AddSingleton<ScheduleBuilder>()
            .AddSingleton<GroupPlanner>()
            .AddSingleton<TargetHistory>();

    private static IServiceCollection AddReadings(this IServiceCollection services) =>
        services
            .AddSingleton<ReadingQueries>()
            .AddSingleton<Aggregates>()
            .AddSingleton<EnergyReports>()
            .AddSingleton<GroupTotals>();

    private static IServiceCollection AddRetention(this IServiceCollection services) =>
        services.AddSingleton<History>().AddSingleton<Retention>().AddSingleton<Retirement>();

    [LoggerMessage(
        20,
        LogLevel.Error,
        "Commit {Sequence} is stored, but a part of the server has failed on it. Report this with the log."
    )]
    private static partial void LogSubscriberFailed(ILogger log, Exception failure, long sequence);
}
