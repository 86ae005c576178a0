using Quartz;
using Sep2.Fleet;
using Sep2Server.Serving;

namespace Sep2Server.Jobs;

/// <summary>Keeps the index of the audit trail up with the trail.</summary>
[DisallowConcurrentExecution]
internal sealed class AuditIndexJob(AuditIndexer indexer, IOwnership ownership) : IJob
{
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        try
        {
            if (ownership.OwnsJob(SoleJob.IndexAudit))
            {
                await indexer.CatchUpAsync(cancellationToken).UnlessStoreFailsAsync();
            }
        }
        catch (OperationCanceledException) when (cancellationToken.IsCancellationRequested)
        {
            // The next start goes on from the last batch.
        }
    }
}
