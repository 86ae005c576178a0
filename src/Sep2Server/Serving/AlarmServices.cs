using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Serving;

internal static class AlarmServices
{
    /// <summary>Links, stations and the API register further sources and faults of their own.</summary>
    public static IServiceCollection AddAlarms(this IServiceCollection services) =>
        services
            .AddSingleton<AlarmSubjects>()
            .AddSingleton<AlarmQueries>()
            .AddSingleton<AlarmCommands>()
            .AddSingleton<AlarmKeepers>()
            .AddSingleton<IRetentionRule, AlarmRetention>()
            .AddSingleton<ServerAlarms>()
            .AddSingleton<INodeFaults>(provider => provider.GetRequiredService<ServerAlarms>())
            .AddSingleton<NodeAlarms>()
            .AddSingleton<IAlarmSource>(provider => provider.GetRequiredService<NodeAlarms>())
            .AddSingleton<IAlarmSource, OfflineAlarms>()
            .AddSingleton<IAlarmSource, ComplianceAlarms>()
            .AddSingleton<IAlarmSource, AbandonedAlarms>()
            .AddHostedService<AlarmKeeping>();
}
