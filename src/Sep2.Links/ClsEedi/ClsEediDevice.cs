namespace Sep2.Links;

/// <summary>One control box that answers. Its limits follow the cycles, and all else runs beside them so that no limit waits for it.</summary>
internal sealed class ClsEediDevice : IDeviceSession
{
    private readonly ControlBoxChannel _channel;
    private readonly ControlBoxLimits _limits;
    private readonly ControlBoxSetup _setup;
    private readonly TimeProvider _clock;
    private readonly TimeSpan _pollPeriod;
    private readonly Wake _due = new();
    private bool _isPollDue;

    public ClsEediDevice(LinkedDevice device, ControlBoxChannel channel, TimeProvider clock)
    {
        _channel = channel;
        _clock = clock;
        _limits = new(device, channel, clock);
        _setup = new(device, channel, clock);
        _pollPeriod = device.Link.PollPeriod();
        channel.OnState = state =>
        {
            _limits.Compare(state);
            _setup.Compare(state);
        };
    }

    public async Task WatchAsync(CancellationToken cancel)
    {
        using var timer = _clock.CreateTimer(_ => AskForPoll(), null, _pollPeriod, _pollPeriod);
        while (await _due.WaitAsync(cancel))
        {
            if (Interlocked.Exchange(ref _isPollDue, false))
            {
                _limits.AllowCorrection();
                await _channel.PollAsync(cancel);
            }

            await _setup.SendAsync(cancel);
        }
    }

    // The progress record releases both limits.
    public Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel) => Task.CompletedTask;

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        while (!cycle.IsOutdated && _channel.TakeRead() is { } read)
        {
            await _channel.SendAsync(_setup.Wanted() with { Limits = _limits.Wanted(cycle), Relation = read }, cancel);
        }

        await _limits.FollowAsync(cycle, cancel);

        // The lawful minimum may have changed, and the failsafe value with it.
        _due.Set();
    }

    private void AskForPoll()
    {
        Volatile.Write(ref _isPollDue, true);
        _due.Set();
    }
}
