using Quartz;
using Sep2.Links;

namespace Sep2Server.Jobs;

/// <summary>Refreshes the revocation lists of the endpoint that the job is named after.</summary>
[DisallowConcurrentExecution]
internal sealed class RevocationJob(RevocationWatch watch) : IJob
{
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        try
        {
            await watch.RefreshAsync(context.JobDetail.Key.Name, cancellationToken);
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // The next start refreshes them.
        }
    }
}
