using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Commands;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>A running server: its start, with one line for whatever stops that, and its orderly end.</summary>
internal sealed partial class Server(IHost host) : IAsyncDisposable
{
    public IServiceProvider Services => host.Services;

    /// <exception cref="CommandException">A port is taken, or the store or the token cannot be used.</exception>
    /// <param name="inspect">Sees the devices before any port is open or any device is driven, and may refuse it.</param>
    public static async Task<Server> StartAsync(
        string dataDirectory,
        ServerSettings settings,
        TimeProvider clock,
        Action<IServiceCollection>? adjust = null,
        Action<DeviceIndex>? inspect = null
    )
    {
        var host = ServerHost
            .Builder(dataDirectory, settings, clock)
            .ConfigureServices(services => adjust?.Invoke(services))
            .Build();
        try
        {
            new Backups(dataDirectory, settings.Storage.Postgres, clock).RequireNoUnfinishedRestore();

            // The store comes first: its lock keeps a second server away from the rest of the folder.
            host.Services.GetRequiredService<StoreFeed>();
            var deviceIndex = host.Services.GetRequiredService<DeviceIndex>();
            inspect?.Invoke(deviceIndex);
            host.Services.GetRequiredService<AdminToken>();

            // A host cannot be stopped if it fails while it creates these itself.
            host.Services.GetServices<IHostedService>();
            await host.StartAsync();

            var log = host.Services.GetRequiredService<ILogger<Server>>();
            foreach (var listener in host.Services.GetRequiredService<Listeners>().All)
            {
                LogListening(log, listener.Setting, listener.Purpose, listener.Url);
            }

            LogRetention(log, settings.Retention);
            LogReady(
                log,
                deviceIndex.Count,
                host.Services.GetRequiredService<Listeners>().Console,
                Path.Combine(dataDirectory, AdminToken.FileName)
            );
            return new(host);
        }
        catch (Exception failure)
        {
            // Otherwise background services run on while their parts are disposed of, which the host takes for a crash.
            await host.StopAsync();
            await ((IAsyncDisposable)host).DisposeAsync();
            if (failure is StoreException or InvalidDataException)
            {
                throw new CommandException(failure.Message, failure);
            }

            if (failure is OperationCanceledException)
            {
                throw new CommandException("The server was stopped before it was ready.", failure);
            }

            if (failure is Quartz.SchedulerException)
            {
                throw new CommandException(
                    $"The calendar cannot start: {failure.GetBaseException().Message.TrimEnd('.')}. Check the database, and Storage:Postgres."
                );
            }

            throw;
        }
    }

    /// <exception cref="CommandException">A part has crashed, or the node's memory can no longer follow the database.</exception>
    public async Task WaitForShutdownAsync(CancellationToken stop)
    {
        var stopping = host.WaitForShutdownAsync(stop);
        if (
            Services.GetRequiredService<IFleetStore>() is PostgresStore store
            && await Task.WhenAny(stopping, store.Lost) != stopping
        )
        {
            Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();
            await stopping;
            throw new CommandException(await store.Lost);
        }

        await stopping;

        // The host stops as if it had been asked to, and a supervisor would not start it again.
        if (
            Services
                .GetServices<IHostedService>()
                .OfType<BackgroundService>()
                .FirstOrDefault(part => part.ExecuteTask?.IsFaulted == true) is
            { } crashed
        )
        {
            var cause = crashed.ExecuteTask!.Exception!.InnerException!;
            throw new CommandException(
                $"{crashed.GetType().Name} has crashed: {cause.Message.TrimEnd('.')}. Start the server again, and report this with its log.",
                cause
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        await Services.GetRequiredService<Presence>().SaveAsync().UnlessStoreFailsAsync();
        await ((IAsyncDisposable)host).DisposeAsync();
    }

    [LoggerMessage(1, LogLevel.Information, "{Setting}: {Purpose} at {Url}")]
    private static partial void LogListening(ILogger log, string setting, string purpose, string url);

    [LoggerMessage(3, LogLevel.Information, "Retention: {Policy}")]
    private static partial void LogRetention(ILogger log, RetentionSettings policy);

    [LoggerMessage(
        2,
        LogLevel.Information,
        "Ready, with {Devices} devices. Sign in at {Console}, or call the API, with the token in {TokenFile}"
    )]
    private static partial void LogReady(ILogger log, int devices, Uri console, string tokenFile);
}
