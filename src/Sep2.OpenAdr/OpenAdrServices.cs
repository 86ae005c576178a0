using Microsoft.Extensions.DependencyInjection;

namespace Sep2.OpenAdr;

public static class OpenAdrServices
{
    /// <summary>The fleet's and the stations' services come from the host.</summary>
    public static IServiceCollection AddOpenAdr(this IServiceCollection services, IEnumerable<VtnOptions> vtns)
    {
        foreach (var vtn in vtns)
        {
            services.AddSingleton(vtn);
        }

        return services
            .AddSingleton<VtnIndex>()
            .AddSingleton<VtnTransport>()
            .AddSingleton<SiteMeters>()
            .AddSingleton<FleetView>()
            .AddSingleton<VtnFollowers>()
            .AddSingleton<IVtnDirectory, VtnDirectory>()
            .AddSingleton<IAlarmSource, VtnAlarms>()
            .AddHostedService<VtnFollowing>();
    }
}
