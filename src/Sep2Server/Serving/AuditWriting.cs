using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2Server.Serving;

/// <summary>Runs the <see cref="AuditWriter"/> from before the first connection until after the last, and logs what it loses.</summary>
internal sealed partial class AuditWriting(AuditWriter writer, ILogger<AuditWriting> log)
    : IHostedLifecycleService,
        IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private Task _running = Task.CompletedTask;

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        writer.Overflowed += () => LogOverflow(log);
        _running = writer.RunAsync(_stop.Token);
        return Task.CompletedTask;
    }

    // Only now have the listeners stopped, and closed their last connections.
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        await _stop.CancelAsync();
        await _running;
        if (writer.Unstored > 0)
        {
            LogLost(log, writer.Unstored);
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => _stop.Dispose();

    [LoggerMessage(3307, LogLevel.Error, "{Count} entries are missing from the audit trail: the store took no writes")]
    private static partial void LogLost(ILogger log, long count);

    [LoggerMessage(3309, LogLevel.Error, "Too many audit entries are waiting for the store, so new ones are dropped")]
    private static partial void LogOverflow(ILogger log);
}
