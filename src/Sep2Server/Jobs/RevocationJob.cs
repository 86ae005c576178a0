using Quartz;
using Sep2.Links;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

/// <summary>Refreshes the revocation lists of the endpoint that the job is named after.</summary>
[DisallowConcurrentExecution]
internal sealed class RevocationJob(RevocationWatch watch) : IJob
{
    public static void Schedule(IQuartzBuilder quartz, ServerSettings settings, TimeProvider clock)
    {
        foreach (var (name, tunnel) in settings.Tunnels.Where(tunnel => tunnel.Value.Crls.Count > 0))
        {
            // The start itself does the first refresh.
            var period = TimeSpan.FromSeconds(tunnel.CrlRefreshSeconds);
            quartz.ScheduleJob<RevocationJob>(
                trigger => trigger.WithIdentity(name, nameof(RevocationJob)).StartAt(clock.GetUtcNow() + period)
                    .WithSimpleSchedule(schedule => schedule.WithInterval(period).RepeatForever()),
                job => job.WithIdentity(name, nameof(RevocationJob)));
        }
    }

    public ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken) => new(watch.RefreshAsync(context.JobDetail.Key.Name, cancellationToken));
}
