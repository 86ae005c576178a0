using Microsoft.Extensions.Logging;
using Quartz;
using Sep2.Fleet;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

[DisallowConcurrentExecution]
internal sealed partial class RetentionJob(
    ServerSettings settings,
    Retention retention,
    TimeProvider clock,
    ILogger<RetentionJob> log
) : IJob
{
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        // In a cluster the trigger is in the database, and outlives the setting.
        if (!settings.Retention.Enabled)
        {
            return;
        }

        try
        {
            var began = clock.GetUtcNow();
            var done = await retention.RunAsync(cancellationToken);
            if (done.AsOf < began)
            {
                LogBehind(log, done.AsOf, Retention.LongestStride.TotalDays);
            }

            LogDone(
                log,
                done.Retired,
                done.Readings.Raw,
                done.Readings.Intervals,
                done.Readings.Documents,
                done.Forgotten,
                done.AuditEntries
            );
        }
        catch (StoreException failure)
        {
            LogFailed(log, failure.Message);
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // The next start does the rest.
        }
    }

    [LoggerMessage(
        10030,
        LogLevel.Information,
        "Retention: {Retired} controls and schedules left memory, and {Raw} readings were rolled up. Deleted: {Intervals} intervals, {Documents} documents, {Forgotten} controls and schedules, {Entries} audit entries"
    )]
    private static partial void LogDone(
        ILogger log,
        long retired,
        long raw,
        long intervals,
        long documents,
        long forgotten,
        long entries
    );

    [LoggerMessage(
        10031,
        LogLevel.Warning,
        "Retention counted from {AsOf:u}: the clock has moved on by more than {Days} days since its last run, and may be wrong"
    )]
    private static partial void LogBehind(ILogger log, DateTimeOffset asOf, double days);

    [LoggerMessage(10032, LogLevel.Warning, "Retention stopped, and goes on at its next run. {Cause}")]
    private static partial void LogFailed(ILogger log, string cause);
}
