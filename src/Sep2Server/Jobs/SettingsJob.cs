using Quartz;
using Sep2.Fleet;
using Sep2Server.Serving;

namespace Sep2Server.Jobs;

/// <summary>Keeps the alarms for devices that do not run their ordered settings.</summary>
[DisallowConcurrentExecution]
internal sealed class SettingsJob(SettingsWatch watch, IOwnership ownership) : IJob
{
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        try
        {
            if (watch.IsDue && ownership.OwnsJob(SoleJob.CompareSettings))
            {
                await watch.CheckAsync(cancellationToken).UnlessStoreFailsAsync();
            }
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // The next start checks again.
        }
    }
}
