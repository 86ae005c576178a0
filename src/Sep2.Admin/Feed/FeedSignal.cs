using Microsoft.Extensions.Hosting;

namespace Sep2.Admin;

/// <summary>Tells those who follow the feed when to look again: after this node's commits, and each second for other nodes' items.</summary>
internal sealed class FeedSignal(StoreFeed feed, TelemetryFeed telemetry, TimeProvider clock) : BackgroundService
{
    private static readonly TimeSpan PollPeriod = TimeSpan.FromSeconds(1);

    // However many commits there are, the followers read the store this often at most.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    private readonly Wake _wake = new();
    private volatile TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Take it before a read, and wait for it afterwards. Then no item is missed.</summary>
    public Task Next => _next.Task;

    /// <summary>Makes <see cref="Next"/> complete soon.</summary>
    public void Set() => _wake.Set();

    /// <summary>
    /// The log has a commit a moment before memory does. A reader that is told of a control must then find it,
    /// so a page waits here before it goes out.
    /// </summary>
    public async Task WhenInMemoryAsync(ActivityPage page, CancellationToken cancel)
    {
        var newest = page
            .Items.LastOrDefault(item => item.Record is AuditEntry or LiveRecord)
            ?.Record!.Changed.Sequence;
        for (var changed = Next; feed.Sequence < newest; changed = Next)
        {
            await changed.WaitAsync(cancel);
        }
    }

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        feed.Applied += _ => Set();
        telemetry.Stored += _ => Set();
        return base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = clock.CreateTimer(_ => Set(), null, TimeSpan.Zero, PollPeriod);
        while (await _wake.WaitAsync(stoppingToken))
        {
            Interlocked.Exchange(ref _next, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

            // The pause spares the store, whose time no injected clock governs.
            await Task.Delay(Pause, TimeProvider.System, stoppingToken);
        }
    }
}
