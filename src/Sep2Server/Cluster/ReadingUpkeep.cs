using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2Server.Cluster;

/// <summary>This node's share of packing readings on PostgreSQL: first those of format 1, and then each hour's posts.</summary>
internal sealed partial class ReadingUpkeep(PostgresStore store, TimeProvider clock, ILogger<ReadingUpkeep> log)
    : BackgroundService
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(30);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(MigrateAsync(stoppingToken), FoldEachHourAsync(stoppingToken));

    private async Task MigrateAsync(CancellationToken stop)
    {
        if (!store.IsMigrating)
        {
            return;
        }

        LogMigrationBegun(log);
        var lastReport = clock.GetTimestamp();
        void Report(long readings, double share)
        {
            if (clock.GetElapsedTime(lastReport) >= ProgressPeriod)
            {
                lastReport = clock.GetTimestamp();
                LogMigrating(log, readings, share);
            }
        }

        if (await RetryAsync(() => store.MigrateAsync(Report, stop), stop))
        {
            LogMigrated(log);
        }
    }

    // A run is an hour of one series, so a fold at the full hour writes most runs only once.
    private async Task FoldEachHourAsync(CancellationToken stop)
    {
        while (await PauseAsync(clock.GetUtcNow().Floor(Hour) + Hour - clock.GetUtcNow(), stop))
        {
            await RetryAsync(() => store.FoldAsync(stop), stop);
        }
    }

    /// <returns>False if the server stops first.</returns>
    private async Task<bool> RetryAsync(Func<Task> work, CancellationToken stop)
    {
        do
        {
            try
            {
                await work();
                return true;
            }
            catch (StoreException failure)
            {
                LogFailed(log, failure.Message);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // Each step was a transaction, and the next run does the rest.
            }
        } while (await PauseAsync(RetryPause, stop));

        return false;
    }

    private async Task<bool> PauseAsync(TimeSpan pause, CancellationToken stop)
    {
        await Task.Delay(pause < TimeSpan.Zero ? TimeSpan.Zero : pause, clock, stop)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !stop.IsCancellationRequested;
    }

    [LoggerMessage(
        10040,
        LogLevel.Information,
        "Moving the readings of format 1 into packed runs. The server serves meanwhile, and may be stopped at any time."
    )]
    private static partial void LogMigrationBegun(ILogger log);

    [LoggerMessage(
        10041,
        LogLevel.Information,
        "Moving the readings of format 1: {Readings:N0} moved by this node, and about {Share:P0} done"
    )]
    private static partial void LogMigrating(ILogger log, long readings, double share);

    [LoggerMessage(10042, LogLevel.Information, "All readings of format 1 are moved.")]
    private static partial void LogMigrated(ILogger log);

    [LoggerMessage(
        10043,
        LogLevel.Warning,
        "Packing readings stopped, and is tried again shortly. Nothing is lost. {Cause}"
    )]
    private static partial void LogFailed(ILogger log, string cause);
}
