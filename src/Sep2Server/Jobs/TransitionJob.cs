using Quartz;
using Sep2.Fleet;
using Sep2Server.Serving;

namespace Sep2Server.Jobs;

/// <summary>Audits the starts and ends of controls, and logs the store's faults.</summary>
[DisallowConcurrentExecution]
internal sealed class TransitionJob(Transitions transitions, StoreWatch watch, IOwnership ownership, TimeProvider clock)
    : IJob
{
    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken)
    {
        watch.Look();
        return transitions.Next <= clock.GetUtcNow() && ownership.OwnsJob(SoleJob.RecordTransitions)
            ? transitions.RecordDueAsync().UnlessStoreFailsAsync()
            : default;
    }
}
