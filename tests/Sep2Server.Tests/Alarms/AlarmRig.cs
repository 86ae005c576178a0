using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Serving;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Alarms;

internal static class AlarmRig
{
    public static async Task<MemoryRig> StartAsync(
        ScratchSchema? postgres = null,
        Action<IServiceCollection>? adjust = null
    )
    {
        var rig = MemoryRig.Create(
            postgres is null ? [ComplianceRig.Grace] : [$"--Storage:Postgres={postgres.ConnectionString}"]
        );
        rig.Adjust = services =>
        {
            MakeStepped(services);
            adjust?.Invoke(services);
        };
        await rig.LaunchAsync();
        if (postgres is not null)
        {
            await FeedRig.BeatAsync(rig);
        }

        return rig;
    }

    /// <summary>The test runs the checks for alarms.</summary>
    public static void MakeStepped(IServiceCollection services)
    {
        ComplianceRig.MakeStepped(services);
        services.Remove(services.Single(service => service.ImplementationType == typeof(AlarmKeeping)));
        services.AddHostedService<Idle>();
    }

    /// <summary>Lets time pass, and runs every check once.</summary>
    /// <returns>The open alarms, each as its subject and its name.</returns>
    public static async Task<string> CheckAsync(this Rig rig, int afterSeconds = 0)
    {
        rig.Pass(afterSeconds);
        foreach (var keeper in rig.Get<AlarmKeepers>().All)
        {
            await keeper.CheckAsync(default).UnlessStoreFailsAsync();
        }

        return await rig.AlarmsAsync();
    }

    public static async Task<string> AlarmsAsync(this Rig rig, string query = "") =>
        string.Join(
            ", ",
            (await rig.Api.ItemsAsync($"/alarms?{query}"))
                .Select(alarm => $"{alarm["device"] ?? alarm["gateway"] ?? alarm["station"] ?? "node"} {alarm["name"]}")
                .Order(StringComparer.Ordinal)
        );

    /// <summary>Has a device raise or clear an alarm of its own, so many seconds from now.</summary>
    public static Task ReportAsync(this Rig rig, string device, string name, bool active, int seconds = 0) =>
        rig.Get<FleetWriter>()
            .CommitAsync("test", change =>
                ReportedAlarm.Report(change, rig.Entry(device), name, active, change.Time.AddSeconds(seconds))
            );

    public static void Hear(this Rig rig, params IEnumerable<string> devices)
    {
        foreach (var device in devices)
        {
            rig.Entry(device).MarkSeen(rig.Clock.GetUtcNow());
        }
    }

    /// <summary>Makes the sources at the start, since they count time from then.</summary>
    private sealed class Idle : Microsoft.Extensions.Hosting.BackgroundService
    {
        public Idle(AlarmKeepers keepers) => Assert.NotEmpty(keepers.All);

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;
    }
}
