using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>The controlling station of one connection. It hands what arrives to the devices whose points it is.</summary>
internal sealed class Iec104Session : ILinkSession
{
    private readonly ControllingStation _master;
    private readonly UnreadPoints _unread;
    private readonly Dictionary<LinkedDevice, Iec104Device> _devices = [];

    public Iec104Session(ControllingStation master, IReadOnlyList<LinkedDevice> devices, TimeProvider clock)
    {
        _master = master;
        _unread = new(devices);
        foreach (var sharing in devices.GroupBy(device => PointMap.Of(device.Link).Station))
        {
            var interrogator = new Interrogator(
                master,
                sharing.Key,
                sharing.Any(device => PointMap.Of(device.Link).HasCounters),
                clock
            );
            sharing.ToList().ForEach(device => _devices[device] = new(device, master, interrogator, clock));
        }
    }

    public TimeSpan Silence => _master.Silence;

    /// <summary>Takes over what the plants have confirmed on another connection of the same redundancy group.</summary>
    public void CarryOnFrom(Iec104Session before)
    {
        foreach (var (device, session) in _devices)
        {
            session.CarryOnFrom(before._devices[device]);
        }
    }

    // A batch is acknowledged when the next is asked for, and so only once it is on disk.
    // While the store fails the batch waits, and the connection stays up for commands.
    public async Task RunAsync(CancellationToken cancel)
    {
        using var connected = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var watching = CancelWhenClosedAsync(connected);
        try
        {
            await foreach (var batch in _master.ReadMonitoredAsync(cancel))
            {
                _unread.NoteIn(batch);
                _unread.NoteUnknown(_master.UnknownType);
                await Task.WhenAll(_devices.Values.Select(device => device.TakeAsync(batch, connected.Token)));
            }
        }
        catch (OperationCanceledException) when (_master.Closed.IsCompleted && !cancel.IsCancellationRequested)
        {
            throw await _master.Closed;
        }
        finally
        {
            await connected.CancelAsync();
            await watching;
        }
    }

    public async Task<IDeviceSession> AttachAsync(LinkedDevice device, CancellationToken cancel)
    {
        await _devices[device].AttachAsync(cancel);
        _unread.NoteUnknown(_master.UnknownType);
        return _devices[device];
    }

    public ValueTask DisposeAsync() => _master.DisposeAsync();

    private async Task CancelWhenClosedAsync(CancellationTokenSource connected)
    {
        Task closed = _master.Closed.WaitAsync(connected.Token);
        await closed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await connected.CancelAsync();
    }
}

/// <summary>Interrogates one common address for all the devices that share it.</summary>
internal sealed class Interrogator(ControllingStation master, CommonAddress station, bool counters, TimeProvider clock)
{
    private readonly Lock _lock = new();
    private (Task Task, long Started)? _last;

    /// <param name="maxAge">An interrogation that succeeded and is younger than this will do, as does one under way.</param>
    public Task AskAsync(TimeSpan maxAge)
    {
        lock (_lock)
        {
            if (
                _last is not var (task, started)
                || (task.IsCompleted && !(task.IsCompletedSuccessfully && clock.GetElapsedTime(started) < maxAge))
            )
            {
                var now = clock.GetTimestamp();
                _last = (InterrogateAsync(), now);
            }

            return _last.Value.Task;
        }
    }

    private async Task InterrogateAsync()
    {
        await master.InterrogateAsync(station);
        if (counters)
        {
            await master.InterrogateCountersAsync(station);
        }
    }
}
