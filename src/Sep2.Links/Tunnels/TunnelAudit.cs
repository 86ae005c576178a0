using System.Threading.Channels;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Sep2.Links;

/// <summary>Writes what happens to tunnels into the audit trail, in order and in batches, without holding up a connection.</summary>
internal sealed class TunnelAudit(FleetWriter writer, ILogger<TunnelAudit> log) : IHostedLifecycleService
{
    private const int Capacity = 200_000;
    private const int PerCommit = 1000;

    // Beyond the capacity, entries are dropped and counted: a full disk must not take the tunnels down with it.
    private readonly Channel<AuditEntry> _queue = Channel.CreateBounded<AuditEntry>(
        new BoundedChannelOptions(Capacity) { SingleReader = true }
    );
    private Task _writing = Task.CompletedTask;
    private long _dropped;

    public void Add(AuditEntry entry)
    {
        if (!_queue.Writer.TryWrite(entry))
        {
            Interlocked.Increment(ref _dropped);
        }
    }

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        _writing = WriteAsync();
        return Task.CompletedTask;
    }

    // Only now have the listeners stopped, and closed their last tunnels.
    public Task StoppedAsync(CancellationToken cancellationToken)
    {
        _queue.Writer.TryComplete();
        return _writing;
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private async Task WriteAsync()
    {
        while (await _queue.Reader.WaitToReadAsync())
        {
            List<AuditEntry> batch = [];
            while (batch.Count < PerCommit && _queue.Reader.TryRead(out var entry))
            {
                batch.Add(entry);
            }

            if (Interlocked.Exchange(ref _dropped, 0) is > 0 and var dropped)
            {
                log.AuditLost(dropped, "they came faster than the store took them");
            }

            try
            {
                await writer.CommitAsync(AuditTrail.Server, change => batch.ForEach(change.Audit));
            }
            catch (Exception e) when (e is StoreException or FleetException)
            {
                log.AuditLost(batch.Count, e.Message);
            }
        }
    }
}
