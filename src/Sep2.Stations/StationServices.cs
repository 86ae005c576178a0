using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Stations;

public static class StationServices
{
    /// <summary>The fleet's services come from the host.</summary>
    public static IServiceCollection AddStations(
        this IServiceCollection services,
        IEnumerable<StationOptions> stations
    ) =>
        services
            .AddSingleton<StationMemoryIndex>()
            .AddSingleton<MasterContactIndex>()
            .AddSingleton<IAlarmSource, MasterAlarms>()
            .AddSingleton<PlantFactory>()
            .AddSingleton<OrderPorts>()
            .AddSingleton(provider => ActivatorUtilities.CreateInstance<StationDirectory>(provider, stations))
            .AddHostedService(provider => provider.GetRequiredService<StationDirectory>())
            .AddSingleton<IStationDirectory>(provider => provider.GetRequiredService<StationDirectory>());

    /// <summary>Serves the station's masters on this listener.</summary>
    /// <exception cref="PkiException">A file for its TLS cannot be used.</exception>
    public static void UseStation(this IConnectionBuilder builder, string name)
    {
        var (station, clock) = (
            builder.ApplicationServices.GetRequiredService<StationDirectory>()[name],
            builder.ApplicationServices.GetRequiredService<TimeProvider>()
        );
        if (station.Options.Tls is { } tls)
        {
            var (trust, watch) = (
                builder.ApplicationServices.GetRequiredService<LiveTrust>(),
                builder.ApplicationServices.GetRequiredService<PeerWatch>()
            );
            var own = trust.FollowCredential($"Stations:{name}:Certificate", tls.Certificate, tls.Key, allowsRsa: true);
            var masters =
                tls.Trust.Count > 0
                    ? new MasterValidator(trust, $"Stations:{name}:Trust", tls.Trust, clock)
                    : TrustPurpose.BackEnds.Validator(trust[TrustPurpose.BackEnds], clock);
            if (tls.IsExposed)
            {
                trust.WarnOfTestPki(
                    $"Stations:{name}:Listen",
                    own,
                    tls.Trust.Count > 0 ? new([]) : trust[TrustPurpose.BackEnds]
                );
            }

            builder.UseMutualTls(_ => new TlsSettings(own(), masters, clock)
            {
                Watch = watch,
                AllowsRsa = true,
                AllowsTls13 = tls.AllowsTls13,
            });
        }

        builder.Run(station.ServeAsync);
    }
}
