using Quartz;
using Sep2.Storage;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

/// <summary>Prepares the database's partitions, and trims its feed.</summary>
[DisallowConcurrentExecution]
internal sealed class UpkeepJob(PostgresStore store, ServerSettings settings, TimeProvider clock) : IJob
{
    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) =>
        new(store.KeepUpAsync(clock.GetUtcNow(), TimeSpan.FromHours(settings.Storage.FeedHours)));
}
