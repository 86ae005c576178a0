using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Cluster;
using Sep2Server.Serving;

namespace Sep2Server.Tests.Compliance;

internal static class ComplianceRig
{
    public const string Grace = "--Compliance:GraceSeconds=30";

    public static async Task<MemoryRig> StartSteppedAsync(params string[] settings)
    {
        var rig = MemoryRig.Create(settings);
        rig.Adjust = MakeStepped;
        await rig.LaunchAsync();
        return rig;
    }

    /// <summary>The test runs the rounds of judging, and every control for a group counts as large.</summary>
    public static void MakeStepped(IServiceCollection services)
    {
        // Clocks that jump would make the nodes of a cluster take each other for dead.
        Type[] unwanted = [typeof(Judging), typeof(Heartbeat)];
        foreach (var service in services.Where(service => unwanted.Contains(service.ImplementationType)).ToList())
        {
            services.Remove(service);
        }

        services.AddSingleton(new ComplianceOptions(MostOnRequest: 0));
    }

    public static Task JudgeAsync(this Rig rig) => rig.Services.GetRequiredService<JudgingRounds>().RunAsync(default);

    public static Key KeyOf(this Rig rig, string device) =>
        rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>(device))!.Key;

    /// <summary>Stores a sample, stamped so many seconds from now.</summary>
    public static Task MeasureAsync(
        this Rig rig,
        string device,
        double watts,
        int seconds = 0,
        MeasuringPoint point = MeasuringPoint.Der
    ) =>
        rig.StoreAsync(
            new(
                rig.KeyOf(device),
                new(Quantity.W, point),
                new(rig.Clock.GetUtcNow().AddSeconds(seconds), default, watts, Quality.Good)
            )
        );

    public static Task StoreAsync(this Rig rig, DeviceReading reading) =>
        rig.Services.GetRequiredService<FleetWriter>().CommitAsync("test", change => change.Add(reading));

    /// <summary>Each item as its device and its verdict.</summary>
    public static async Task<string> VerdictsAsync(this Rig rig, string path) =>
        string.Join(", ", (await rig.Api.ItemsAsync(path)).Select(item => $"{item["device"]} {item["verdict"]}"));

    /// <summary>Lets days pass, as though retention had run on each but the last.</summary>
    public static async Task ExpireAsync(this Rig rig, int days)
    {
        await rig.StopAsync();
        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(days));
        await rig.LaunchAsync();
        await rig.Services.GetRequiredService<Transitions>().RecordDueAsync();
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Archive(new RetentionMark(change.Time)));
        await rig.Services.GetRequiredService<Retention>().RunAsync(default);
    }
}
