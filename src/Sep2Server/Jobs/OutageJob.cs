using Quartz;
using Sep2.Fleet;
using Sep2Server.Serving;

namespace Sep2Server.Jobs;

/// <summary>Puts devices that go offline, and those that come back, into the feed.</summary>
[DisallowConcurrentExecution]
internal sealed class OutageJob(OutageWatch watch) : IJob
{
    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) =>
        watch.CheckAsync(cancellationToken).UnlessStoreFailsAsync();
}
