using Quartz;
using Sep2.Links;

namespace Sep2Server.Jobs;

/// <summary>Refreshes the revocation lists of the endpoint that the job is named after.</summary>
[DisallowConcurrentExecution]
internal sealed class RevocationJob(RevocationWatch watch) : IJob
{
    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) => new(watch.RefreshAsync(context.JobDetail.Key.Name, cancellationToken));
}
