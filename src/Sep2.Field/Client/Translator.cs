using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A 2030.5 client that drives one device. Its two sides run apart, so an outage of either does not hold up the other.</summary>
public sealed class Translator : IAsyncDisposable
{
    // No peer can make either side spin.
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(100);

    private readonly TranslatorOptions _options;
    private readonly TimeProvider _clock;
    private readonly ClientState _state;
    private readonly DeviceSide _device;
    private readonly ServerSide _server;
    private readonly Channel<bool> _wakeDevice = Signal();
    private readonly Channel<bool> _wakeServer = Signal();

    /// <exception cref="ClientException">The state folder cannot be used.</exception>
    public Translator(TranslatorOptions options, TimeProvider clock, ILogger log)
    {
        _options = options;
        _clock = clock;
        _state = new(options, clock, log);
        var followers = new FollowerSet(options, _state, log);
        _device = new(options, _state, followers, clock, log);
        _server = new(options, _state, _device, followers, clock, log)
        {
            Changed = () => _wakeDevice.Writer.TryWrite(true),
        };
    }

    /// <summary>Its last poll of the controls succeeded.</summary>
    public bool IsOnline => _server.IsOnline;

    /// <summary>Runs until it is stopped. The device's timers then end what it was told.</summary>
    /// <exception cref="ClientException">The server's PIN is not ours.</exception>
    /// <exception cref="TunnelException">The port for notifications is taken.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        await ListenAsync();
        using var both = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task[] sides =
        [
            LoopAsync(StepDeviceAsync, _wakeDevice, both.Token),
            LoopAsync(_server.StepAsync, _wakeServer, both.Token),
        ];
        var first = await Task.WhenAny(sides);
        await both.CancelAsync();
        await Task.WhenAll(sides).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first.ConfigureAwait(
            stop.IsCancellationRequested ? ConfigureAwaitOptions.SuppressThrowing : ConfigureAwaitOptions.None
        );
    }

    public async ValueTask DisposeAsync()
    {
        await (_server.Subscriber?.DisposeAsync() ?? default);
        _server.Dispose();
        await _device.DisposeAsync();
        _state.Dispose();
    }

    /// <summary>All that is due now, for a caller that moves the clock itself.</summary>
    internal async Task StepAsync(CancellationToken cancel = default)
    {
        await _server.StepAsync(cancel);
        await _device.StepAsync(cancel);
        await _server.StepAsync(cancel);
    }

    /// <returns>A task for the next notification.</returns>
    internal async Task<Task> ListenAsync()
    {
        var notified = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if ((_options.Notifications, _options.Server.Tls) is ({ } address, { } tls))
        {
            _server.Subscriber = await Subscriber.StartAsync(address, tls, () =>
            {
                _server.PollNow();
                _wakeServer.Writer.TryWrite(true);
                notified.TrySetResult();
            });
        }

        return notified.Task;
    }

    private static Channel<bool> Signal() =>
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });

    private async Task<TimeSpan> StepDeviceAsync(CancellationToken cancel)
    {
        var pause = await _device.StepAsync(cancel);
        if (_server.HasSomethingToSend)
        {
            _wakeServer.Writer.TryWrite(true);
        }

        return pause;
    }

    private async Task LoopAsync(
        Func<CancellationToken, Task<TimeSpan>> step,
        Channel<bool> wake,
        CancellationToken stop
    )
    {
        await Task.Yield();
        await using var timer = _clock.CreateTimer(
            _ => wake.Writer.TryWrite(true),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        while (true)
        {
            var pause = await step(stop);
            await Task.Delay(ShortestPause, _clock, stop);
            timer.Change(
                pause > ShortestPause ? pause - ShortestPause + TimeSpan.FromMilliseconds(5) : TimeSpan.Zero,
                Timeout.InfiniteTimeSpan
            );
            await wake.Reader.ReadAsync(stop);
        }
    }
}
