using Microsoft.Extensions.DependencyInjection;
using Quartz;
using Sep2.Storage;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

/// <summary>Work that is due by the clock. No answer depends on it, so a late job makes nothing wrong.</summary>
internal static class Calendar
{
    public static IServiceCollection AddCalendar(this IServiceCollection services, ServerSettings settings, TimeProvider clock)
    {
        var isCluster = settings.Storage.Postgres is not null;
        services.AddQuartz(quartz =>
        {
            quartz.UseTimeProvider(clock);
            quartz.Every<TransitionJob>(TimeSpan.FromSeconds(1));
            quartz.Every<PresenceJob>(isCluster ? TimeSpan.FromSeconds(2) : TimeSpan.FromMinutes(15));
            RevocationJob.Schedule(quartz, settings, clock);
            if (!isCluster)
            {
                ScheduleRetention(quartz, clock);
            }
        });

        // What concerns a node's own memory is above. This is what one node does for all.
        return (!isCluster ? services : services.AddQuartz("cluster", quartz =>
        {
            // It waits on the database, whose time no injected clock governs.
            quartz.UseTimeProvider(TimeProvider.System);
            quartz.UsePersistentStore(store =>
            {
                store.UsePostgres(source => source.DataSourceFactory = provider => provider.GetRequiredService<PostgresStore>().DataSource);
                store.UseClustering();
                store.ProvisionSchema();
            });
            quartz.Every<UpkeepJob>(TimeSpan.FromMinutes(10), TimeProvider.System.GetUtcNow().AddMinutes(1));
            ScheduleRetention(quartz, TimeProvider.System);
        })).AddQuartzHostedService(options => options.WaitForJobsToComplete = true);
    }

    private static void ScheduleRetention(IQuartzBuilder quartz, TimeProvider clock) => quartz.Every<RetentionJob>(TimeSpan.FromDays(1), clock.GetUtcNow().AddMinutes(1));

    /// <summary>Runs that were missed are not made up for.</summary>
    private static void Every<TJob>(this IQuartzBuilder quartz, TimeSpan period, DateTimeOffset? first = null) where TJob : IJob => quartz.ScheduleJob<TJob>(
        trigger => (first is { } time ? trigger.StartAt(time) : trigger).WithIdentity(typeof(TJob).Name).WithSimpleSchedule(schedule => schedule.WithInterval(period).RepeatForever()),
        job => job.WithIdentity(typeof(TJob).Name));
}
