using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2Server.Serving;

/// <summary>Runs the dispatcher each second, and at once when a limit or a member changes.</summary>
internal sealed partial class Dispatching(
    Dispatcher dispatcher,
    IFleetStore store,
    TimeProvider clock,
    ILogger<Dispatching> log
) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var wake = new Wake();
        dispatcher.Outdated += wake.Set;
        using var timer = clock.CreateTimer(_ => wake.Set(), null, TimeSpan.Zero, TimeSpan.FromSeconds(1));
        while (await wake.WaitAsync(stoppingToken))
        {
            try
            {
                if (store.Fault is null)
                {
                    await dispatcher.ReviseAsync();
                }
            }
            catch (StoreException)
            {
                // The store reports its own faults, and the next round tries again.
            }
            catch (Exception failure)
            {
                LogFailed(log, failure);
            }
        }
    }

    [LoggerMessage(5101, LogLevel.Error, "Dispatch failed, and is tried again in a second.")]
    private static partial void LogFailed(ILogger log, Exception failure);
}
