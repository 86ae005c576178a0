using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Pki;

namespace Sep2Server.Cluster;

/// <summary>Carries revocations and trust stores from this node's folder to the store, and the other nodes' back.</summary>
internal sealed partial class TrustSharing(
    LiveTrust trust,
    SharedTrustIndex trustIndex,
    StoreFeed feed,
    FleetWriter writer,
    TimeProvider clock,
    ILogger<TrustSharing> log
) : BackgroundService
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    private readonly TrustItems _items = new(trust.Folder);
    private readonly Wake _wake = new();
    private string? _fault;

    /// <summary>What was revoked while the node was down is in force before a port opens.</summary>
    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        trust.Changed += _wake.Set;
        feed.Applied += commit =>
        {
            if (commit.Writes.Any(write => write.Record is SharedTrust))
            {
                _wake.Set();
            }
        };
        if (!await TryShareAsync())
        {
            _wake.Set();
        }

        await base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _wake.WaitAsync(stoppingToken))
        {
            while (!await TryShareAsync())
            {
                await Task.Delay(Retry, clock, stoppingToken);
            }
        }
    }

    private async Task<bool> TryShareAsync()
    {
        try
        {
            var (own, shared) = (_items.Read(), _items.Shared());
            await writer.CommitAsync(AuditTrail.Server, change =>
            {
                // The store lacks an item that was shared before if it is a new one, or has been restored.
                var added = own.Where(item =>
                    trustIndex.ByName.GetValueOrDefault(item.Key) is not { } known
                    || (known.Content is null && !shared.Contains(item.Key))
                );
                var removed = shared.Where(name =>
                    !own.ContainsKey(name) && trustIndex.ByName.GetValueOrDefault(name)?.Content is not null
                );
                added
                    .Select(item => new SharedTrust(item.Key, item.Value))
                    .Concat(removed.Select(name => new SharedTrust(name, null)))
                    .ToList()
                    .ForEach(change.Overwrite);
            });

            var wanted = trustIndex
                .ByName.Values.Where(item => item.Content is not null)
                .ToDictionary(item => item.Name, item => item.Content!);
            var isDone = (shared.SetEquals(wanted.Keys) && shared.SetEquals(own.Keys)) || _items.TryWrite(own, wanted);
            trust.Reload();
            _fault = null;
            return isDone;
        }
        catch (Exception failure)
            when (failure is StoreException or PkiException or IOException or UnauthorizedAccessException)
        {
            if (Interlocked.Exchange(ref _fault, failure.Message) is null)
            {
                LogFault(log, failure.Message);
            }

            return false;
        }
    }

    [LoggerMessage(
        10010,
        LogLevel.Warning,
        "Trust and revocations may differ from the other nodes' until this is mended: {Cause}"
    )]
    private static partial void LogFault(ILogger log, string cause);
}
