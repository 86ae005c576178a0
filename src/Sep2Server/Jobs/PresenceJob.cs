using Quartz;
using Sep2.Fleet;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

/// <summary>Saves when each device was last heard from.</summary>
[DisallowConcurrentExecution]
internal sealed class PresenceJob(Presence presence, ServerSettings settings) : IJob
{
    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) =>
        (
            settings.Storage.Postgres is null ? presence.SaveContactsAsync() : presence.ShareInTurnAsync()
        ).UnlessStoreFailsAsync();
}
