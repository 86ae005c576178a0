using Microsoft.Extensions.DependencyInjection;
using Quartz;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Settings;

namespace Sep2Server.Jobs;

/// <summary>Work that is due by the clock. No answer depends on it, so a late job makes nothing wrong.</summary>
internal static class Calendar
{
    public static IServiceCollection AddCalendar(
        this IServiceCollection services,
        ServerSettings settings,
        TimeProvider clock
    )
    {
        var isCluster = settings.Storage.Postgres is not null;
        services.AddQuartz(quartz =>
        {
            quartz.RunBy(clock);

            quartz.Every<TransitionJob>(TimeSpan.FromSeconds(1));
            quartz.Every<SettingsJob>(TimeSpan.FromSeconds(5));
            quartz.Every<AuditIndexJob>(TimeSpan.FromSeconds(5));
            quartz.Every<PresenceJob>(isCluster ? TimeSpan.FromSeconds(2) : TimeSpan.FromMinutes(15));
            foreach (var (name, tunnel) in settings.Tunnels.Where(tunnel => tunnel.Value.Crls.Count > 0))
            {
                // The start itself does the first refresh.
                var period = TimeSpan.FromSeconds(tunnel.CrlRefreshSeconds);
                quartz.Every<RevocationJob>(period, clock.GetUtcNow() + period, new(name, nameof(RevocationJob)));
            }

            if (!isCluster)
            {
                ScheduleRetention(quartz, clock);
            }
        });

        // What concerns a node's own memory is above. This is what one node does for all.
        if (isCluster)
        {
            services.AddQuartz("cluster", quartz =>
            {
                // It waits on the database, whose time no injected clock governs.
                quartz.RunBy(TimeProvider.System);
                quartz.UsePersistentStore(store =>
                {
                    store.UsePostgres(source =>
                        source.DataSourceFactory = provider => provider.GetRequiredService<PostgresStore>().DataSource
                    );
                    store.UseClustering();
                    store.ProvisionSchema();
                });
                quartz.Every<UpkeepJob>(TimeSpan.FromMinutes(10), TimeProvider.System.GetUtcNow().AddMinutes(1));
                ScheduleRetention(quartz, TimeProvider.System);
            });
        }

        return services
            .AddQuartzHostedService(options => options.WaitForJobsToComplete = true)
            .AddHostedService<SetbackWatch>();
    }

    private static void RunBy(this IQuartzBuilder quartz, TimeProvider clock)
    {
        quartz.UseTimeProvider(clock);

        // By default a job's token is never cancelled, and the stop waits for the job without a limit.
        quartz.ConfigureScheduler(scheduler => scheduler.ShutdownJobInterruption = ShutdownJobInterruption.Always);
    }

    private static void ScheduleRetention(IQuartzBuilder quartz, TimeProvider clock) =>
        quartz.Every<RetentionJob>(TimeSpan.FromDays(1), clock.GetUtcNow().AddMinutes(1));

    /// <summary>One run makes up for all that were missed. By default, one that is seconds late waits for its next period.</summary>
    private static void Every<TJob>(
        this IQuartzBuilder quartz,
        TimeSpan period,
        DateTimeOffset? first = null,
        JobKey? named = null
    )
        where TJob : IJob
    {
        var key = named ?? new(typeof(TJob).Name);
        quartz.ScheduleJob<TJob>(
            trigger =>
                (first is { } time ? trigger.StartAt(time) : trigger)
                    .WithIdentity(key.Name, key.Group)
                    .WithSimpleSchedule(schedule =>
                        schedule
                            .WithInterval(period)
                            .RepeatForever()
                            .WithMisfireInstruction(SimpleTriggerMisfireInstruction.NowWithExistingCount)
                    ),
            job => job.WithIdentity(key)
        );
    }
}
