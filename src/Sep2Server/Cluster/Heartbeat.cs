using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Serving;

namespace Sep2Server.Cluster;

/// <summary>Keeps the node's lease. It starts before the links and stops after them, and only then hands over.</summary>
internal sealed partial class Heartbeat(Membership membership, TimeProvider clock, ILogger<Heartbeat> log)
    : BackgroundService
{
    private string? _standing;

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        await BeatAsync();
        await base.StartAsync(cancellationToken);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(CancellationToken.None);
        await membership.LeaveAsync().UnlessStoreFailsAsync();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Membership.Period, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            await BeatAsync();
        }
    }

    private async Task BeatAsync()
    {
        try
        {
            foreach (var silent in await membership.BeatAsync())
            {
                LogEvicted(log, silent, Membership.Silence.TotalSeconds);
            }
        }
        catch (StoreException)
        {
            // The store reports its own faults. What matters here is whether the lease outlasts them.
        }

        var standing = membership.Standing is var (nodes, slots)
            ? $"{string.Join(", ", nodes.Order(StringComparer.Ordinal))}; this node has {slots} of 256 partitions of the work"
            : null;
        if (standing != Interlocked.Exchange(ref _standing, standing))
        {
            LogStanding(
                log,
                standing is null ? LogLevel.Warning : LogLevel.Information,
                standing ?? "this node has lost its lease, and commands nothing until it has a new one"
            );
        }
    }

    [LoggerMessage(10001, LogLevel.Warning, "Cluster: taking over from {Node}, which has been silent for {Seconds} s")]
    private static partial void LogEvicted(ILogger log, string node, double seconds);

    [LoggerMessage(EventId = 10002, Message = "Cluster: {Standing}")]
    private static partial void LogStanding(ILogger log, LogLevel level, string standing);
}
