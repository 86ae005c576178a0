using Microsoft.Extensions.Hosting;
using Quartz;

namespace Sep2Server.Jobs;

/// <summary>
/// Starts this node's jobs afresh when its clock has been set back. Quartz would wait for the old times to come again,
/// and fetch no revocation list until then.
/// </summary>
internal sealed class SetbackWatch(ISchedulerFactory schedulers, TimeProvider clock) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan Tolerance = TimeSpan.FromSeconds(2);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await Task.Delay(Period, clock, stoppingToken);
            var scheduler = await schedulers.GetScheduler(stoppingToken);
            foreach (var key in await scheduler.GetTriggerKeys(GroupMatcher<TriggerKey>.AnyGroup(), stoppingToken))
            {
                if (
                    await scheduler.GetTrigger(key, stoppingToken) is ISimpleTrigger trigger
                    && trigger.NextFireTimeUtc - clock.GetUtcNow() > trigger.RepeatInterval + Tolerance
                )
                {
                    await scheduler.RescheduleJob(
                        key,
                        trigger.GetTriggerBuilder().StartAt(clock.GetUtcNow()).Build(),
                        stoppingToken
                    );
                }
            }
        }
    }
}
