using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2Server.Serving;

internal static partial class FleetHosting
{
    public static IServiceCollection AddFleet(this IServiceCollection services)
    {
        foreach (var type in FleetServices.All)
        {
            services.AddSingleton(type);
        }

        services.AddSingleton<IRetentionRule, AuditIndexRetention>();
        services.AddSingleton<IRetentionRule, EventReportRetention>().AddSingleton<IRetentionRule, EventRetention>();
        services.AddSingleton(new HistoryOptions()).AddSingleton<IRetentionRule, HistoryRetention>();
        services.AddSingleton<IRetentionRule, PriceRetention>().AddSingleton<IRetentionRule, FileRetention>();
        return services.AddFeed().AddTelemetryFeed();
    }

    private static IServiceCollection AddTelemetryFeed(this IServiceCollection services) =>
        services.AddSingleton(provider =>
        {
            var log = provider.GetRequiredService<ILogger<TelemetryFeed>>();
            return new TelemetryFeed(failure => LogTelemetrySubscriberFailed(log, failure));
        });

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

    [LoggerMessage(
        20,
        LogLevel.Error,
        "Commit {Sequence} is stored, but a part of the server has failed on it. Report this with the log."
    )]
    private static partial void LogSubscriberFailed(ILogger log, Exception failure, long sequence);

    [LoggerMessage(
        21,
        LogLevel.Error,
        "Telemetry is stored, but a part of the server has failed on it. Report this with the log."
    )]
    private static partial void LogTelemetrySubscriberFailed(ILogger log, Exception failure);
}
