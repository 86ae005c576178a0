using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.Extensions.Hosting;

namespace Sep2.Links;

/// <summary>Keeps each device's <see cref="LinkOutbox"/>, and each second commits what waits in them.</summary>
internal sealed class LinkOutboxes : BackgroundService
{
    private static readonly TimeSpan RetryPeriod = TimeSpan.FromSeconds(1);

    private readonly ConditionalWeakTable<DeviceEntry, LinkOutbox> _outboxes = [];
    private readonly ConcurrentDictionary<LinkOutbox, bool> _due = [];
    private readonly Func<DeviceEntry, LinkOutbox> _create;
    private readonly Wake _wake = new();
    private readonly ITimer _timer;
    private TaskCompletionSource _nextRetry = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public LinkOutboxes(
        DeviceIndex deviceIndex,
        FleetWriter writer,
        IOwnership ownership,
        AuditWriter auditWriter,
        TimeProvider clock
    )
    {
        _create = entry => new(entry, deviceIndex, writer, ownership, auditWriter, outbox => _due[outbox] = true);
        _timer = clock.CreateTimer(_ => Tick(), null, RetryPeriod, RetryPeriod);
    }

    /// <summary>Completes when a commit that fails now is worth trying again.</summary>
    public Task NextRetry => Volatile.Read(ref _nextRetry).Task;

    public LinkOutbox Of(DeviceEntry entry) => _outboxes.GetOrAdd(entry, _create);

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        await FlushAsync();
    }

    public override void Dispose()
    {
        _timer.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _wake.WaitAsync(stoppingToken))
        {
            await FlushAsync();
        }
    }

    private void Tick()
    {
        Interlocked.Exchange(ref _nextRetry, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
        _wake.Set();
    }

    private Task FlushAsync()
    {
        List<Task> commits = [];
        foreach (var outbox in _due.Keys)
        {
            _due.TryRemove(outbox, out _);
            commits.Add(outbox.FlushAsync());
        }

        return Task.WhenAll(commits);
    }
}
