using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Links;

internal static class DriverServices
{
    public static IServiceCollection AddDrivers(this IServiceCollection services) =>
        services
            .AddDriver<ClsEediDriver>()
            .AddDriver<Iec104Driver>()
            .AddDriver<Iec61850Driver>()
            .AddDriver<SunSpecDriver>()
            .AddSingleton<FollowerFactory>()
            .AddSingleton<AbandonedPlants>()
            .AddSingleton<IAlarmSource, ReleaseAlarms>()
            .AddSingleton<SharedLinkFactory>()
            .AddSingleton<LinkOutboxes>()
            // Hosted services stop in reverse order, so the outboxes still take the links' last records.
            .AddHostedService(provider => provider.GetRequiredService<LinkOutboxes>())
            .AddHostedService<LinkSupervisor>();

    private static IServiceCollection AddDriver<T>(this IServiceCollection services)
        where T : class, ILinkDriver =>
        services
            .AddSingleton<T>()
            .AddSingleton<ILinkDriver>(provider => provider.GetRequiredService<T>())
            .AddSingleton<IModeCarrier>(provider => provider.GetRequiredService<T>());
}
