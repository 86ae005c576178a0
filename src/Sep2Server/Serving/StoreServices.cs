using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Cluster;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

internal static class StoreServices
{
    /// <summary>Add it before whatever drives devices, since hosted services stop in the reverse of their order.</summary>
    public static IServiceCollection AddStore(
        this IServiceCollection services,
        string dataDirectory,
        ServerSettings settings,
        TimeProvider clock
    )
    {
        services
            .AddSingleton(settings.Retention.ToPolicy())
            .AddSingleton(provider => provider.GetRequiredService<IFleetStore>().Activity)
            .AddSingleton<StoreWatch>();
        return settings.Storage.Postgres is not { } postgres
            ? services
                .AddSingleton<IFleetStore>(provider =>
                {
                    var started = provider.GetRequiredService<IHostApplicationLifetime>().ApplicationStarted;
                    return new LiteDbStore(dataDirectory, isServing: () => started.IsCancellationRequested);
                })
                .AddSingleton<IOwnership, SoleOwnership>()
                .AddSingleton<INodes, SoleNode>()
            : services
                .AddSingleton(_ =>
                {
                    // The token and the PKI live there all the same.
                    Directory.CreateDirectory(dataDirectory);
                    return new PostgresStore(postgres, clock);
                })
                .AddSingleton<IFleetStore>(provider => provider.GetRequiredService<PostgresStore>())
                .AddSingleton(provider =>
                    ActivatorUtilities.CreateInstance<Membership>(
                        provider,
                        $"{Environment.MachineName}:{Environment.ProcessId}"
                    )
                )
                .AddSingleton<IOwnership>(provider => provider.GetRequiredService<Membership>())
                .AddSingleton<INodes>(provider => provider.GetRequiredService<Membership>())
                .AddHostedService<Heartbeat>()
                .AddHostedService<ReadingUpkeep>()
                // It waits on the database, whose time no injected clock governs.
                .AddSingleton(provider => ActivatorUtilities.CreateInstance<StaleWatch>(provider, TimeProvider.System))
                .AddHostedService(provider => provider.GetRequiredService<StaleWatch>())
                .AddSingleton<WriteProbe>()
                .AddSingleton<NodeGate>()
                .AddSingleton<TunnelClaimIndex>()
                .AddSingleton<SharedTrustIndex>()
                .AddHostedService<TrustSharing>();
    }

    /// <summary>For work that is simply done again later. <see cref="StoreWatch"/> reports the fault.</summary>
    public static async ValueTask UnlessStoreFailsAsync(this Task work)
    {
        try
        {
            await work;
        }
        catch (StoreException) { }
    }
}
