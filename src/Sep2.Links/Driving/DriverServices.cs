using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Links;

internal static class DriverServices
{
    public static IServiceCollection AddDrivers(this IServiceCollection services) =>
        services
            .AddDriver<Iec104Driver>()
            .AddDriver<Iec61850Driver>()
            .AddDriver<SunSpecDriver>()
            .AddHostedService<LinkSupervisor>();

    private static IServiceCollection AddDriver<T>(this IServiceCollection services)
        where T : class, ILinkDriver =>
        services
            .AddSingleton<T>()
            .AddSingleton<ILinkDriver>(provider => provider.GetRequiredService<T>())
            .AddSingleton<IModeCarrier>(provider => provider.GetRequiredService<T>());
}
