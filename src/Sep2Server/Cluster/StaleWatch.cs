using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Storage;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Cluster;

/// <summary>
/// Takes the node out of service while it cannot know whether its memory is current, which is when its last read of the
/// database's feed began more than <c>Storage:StaleSeconds</c> ago.
/// </summary>
internal sealed partial class StaleWatch(
    PostgresStore store,
    ClosablePorts ports,
    ServerSettings settings,
    TimeProvider clock,
    ILogger<StaleWatch> log
) : BackgroundService
{
    // After a pause of the process or a step of the clock, one read shows that nothing is wrong.
    private static readonly TimeSpan LastChance = TimeSpan.FromSeconds(1);

    private readonly TimeSpan _limit = TimeSpan.FromSeconds(settings.Storage.StaleSeconds);
    private readonly PeriodicTimer _timer = new(
        TimeSpan.FromSeconds(settings.Storage.StaleSeconds < 3 ? 0.25 : 1),
        clock
    );
    private readonly Lock _lock = new();
    private Task _confirming = Task.CompletedTask;
    private volatile Moment? _confirmed;
    private volatile bool _isOutOfService;

    // The monotonic clock stands still while a machine is suspended, so the wall clock must agree.
    private bool IsOverdue =>
        _limit > TimeSpan.Zero
        && (
            _confirmed is not { } last
            || clock.GetElapsedTime(last.Timestamp) > _limit
            || clock.GetUtcNow() - last.Time > _limit
        );

    /// <summary>Whether the node may answer from memory. It waits only when the limit has just passed.</summary>
    public async ValueTask<bool> IsCurrentAsync()
    {
        if (!IsOverdue)
        {
            return true;
        }

        if (!_isOutOfService)
        {
            await ConfirmAsync().WaitAsync(LastChance).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return !IsOverdue;
    }

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        if (_limit > TimeSpan.Zero)
        {
            // Loading a large fleet may have taken longer than the limit.
            await Task.WhenAny(ConfirmAsync(), store.Lost).WaitAsync(cancellationToken);
            await base.StartAsync(cancellationToken);
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _timer.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _timer.WaitForNextTickAsync(stoppingToken))
        {
            _ = ConfirmAsync();
            if (!await IsCurrentAsync())
            {
                await StayOutOfServiceAsync(stoppingToken);
            }
        }
    }

    private async Task StayOutOfServiceAsync(CancellationToken stop)
    {
        _isOutOfService = true;
        await ports.CloseAsync();
        LogOutOfService(log, settings.Storage.StaleSeconds);
        await ConfirmAsync().WaitAsync(stop);
        for (string? logged = null; await ports.TryOpenAsync() is { } fault; logged = fault)
        {
            if (fault != logged)
            {
                LogPortTaken(log, fault);
            }

            await _timer.WaitForNextTickAsync(stop);
        }

        _isOutOfService = false;
        LogInService(log);
    }

    private Task ConfirmAsync()
    {
        lock (_lock)
        {
            if (_confirming.IsCompleted)
            {
                _confirming = ReadUntilCurrentAsync();
            }

            return _confirming;
        }
    }

    private async Task ReadUntilCurrentAsync()
    {
        do
        {
            var asked = new Moment(clock.GetTimestamp(), clock.GetUtcNow());
            await store.ConfirmAsync();
            _confirmed = asked;
        } while (IsOverdue);
    }

    [LoggerMessage(
        10022,
        LogLevel.Error,
        "Out of service: this node has not read the database for {Seconds} s (Storage:StaleSeconds). It has closed all ports but the API's."
    )]
    private static partial void LogOutOfService(ILogger log, int seconds);

    [LoggerMessage(
        10023,
        LogLevel.Information,
        "In service again: this node has caught up with the database, and its ports are open."
    )]
    private static partial void LogInService(ILogger log);

    [LoggerMessage(10024, LogLevel.Error, "A port cannot be opened again, and is tried each second. {Fault}")]
    private static partial void LogPortTaken(ILogger log, string fault);

    private sealed record Moment(long Timestamp, DateTimeOffset Time);
}
