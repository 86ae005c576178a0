using System.IO.Pipelines;
using System.Runtime.CompilerServices;

namespace Sep2.Iec104;

/// <summary>
/// The controlling station (master) on one connection, whichever end dialled it. It is safe for concurrent use.
/// Keep reading <see cref="ReadMonitoredAsync"/>: data that is not taken is not acknowledged, and the station stalls.
/// </summary>
/// <remarks>
/// A request fails with <see cref="RequestRefusedException"/>, <see cref="TimeoutException"/> or <see cref="LinkClosedException"/>.
/// </remarks>
public sealed class ControllingStation : IAsyncDisposable
{
    private readonly ControllingOptions _options;
    private readonly Connection _connection;
    private readonly ControllingSession _session;
    private int _reading;

    /// <summary>Takes over the pipe, and completes both of its sides when the link closes.</summary>
    public ControllingStation(IDuplexPipe pipe, ControllingOptions options, TimeProvider clock)
    {
        LinkOptions.ThrowIfAny(options.Faults());
        (_options, Clock) = (options, clock);
        _connection = new(pipe, new(Role.Controlling, options.Link), clock);
        _session = new(_connection.Link, options);
        _connection.Start(_session);
    }

    /// <summary>Completes with the reason once the link has closed. It never fails.</summary>
    public Task<LinkClosedException> Closed => _connection.Closed;

    /// <summary>How long ago the station last sent a frame, or else the connection opened.</summary>
    public TimeSpan Silence
    {
        get
        {
            lock (_connection.Gate)
            {
                return _connection.Now - _connection.Link.LastHeard;
            }
        }
    }

    internal TimeProvider Clock { get; }

    public Task StartAsync(CancellationToken cancel = default) => SetTransferAsync(Transfer.Started, cancel);

    /// <summary>Stops data transfer. Requests that are under way are cancelled.</summary>
    public Task StopAsync(CancellationToken cancel = default) => SetTransferAsync(Transfer.Stopped, cancel);

    /// <summary>
    /// Every monitored object, answers included, in order. A batch is acknowledged only when the next is asked for,
    /// so store it inside the loop. A batch that the loop left early comes again in the next enumeration.
    /// </summary>
    /// <exception cref="LinkClosedException">After the last batch, unless this end closed the link.</exception>
    public async IAsyncEnumerable<IReadOnlyList<MonitoredObject>> ReadMonitoredAsync(
        [EnumeratorCancellation] CancellationToken cancel = default
    )
    {
        if (Interlocked.Exchange(ref _reading, 1) == 1)
        {
            throw new InvalidOperationException("The monitored objects already have a reader.");
        }

        try
        {
            using var registration = cancel.Register(_session.Arrived.Set);
            while (true)
            {
                cancel.ThrowIfCancellationRequested();
                Asdu[] asdus;
                LinkClosedException? closed;
                lock (_connection.Gate)
                {
                    (asdus, closed) = (_session.PeekMonitored(), _connection.Reason);
                }

                if (asdus.Length > 0)
                {
                    yield return Decode(asdus);
                    lock (_connection.Gate)
                    {
                        _session.ReleaseMonitored(asdus.Length);
                    }

                    _connection.Wake();
                }
                else if (closed is null)
                {
                    await _session.Arrived.WaitAsync().ConfigureAwait(false);
                }
                else if (closed.Reason == CloseReason.Disposed)
                {
                    yield break;
                }
                else
                {
                    throw closed.Copy();
                }
            }
        }
        finally
        {
            Volatile.Write(ref _reading, 0);
        }
    }

    /// <summary>The type of the last ASDU that could not be read, if there was one.</summary>
    public TypeId? UnknownType => _session.UnknownType;

    /// <summary>Interrogates the station (group 0) or one of the groups 1 to 16, and returns the answer once it is terminated.</summary>
    public Task<IReadOnlyList<MonitoredObject>> InterrogateAsync(
        CommonAddress station,
        int group = 0,
        CancellationToken cancel = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)group, 16u, nameof(group));
        var cause = Cause.Interrogated + group;
        var asdu = Allocate(TypeId.C_IC_NA_1, station);
        asdu.ElementAt(0)[0] = (byte)cause;
        return SendAsync(new(asdu) { AwaitsTermination = true, IsAnswer = item => item.Cause == cause }, cancel);
    }

    /// <summary>Reads, freezes or resets all counters (group 0) or one of the groups 1 to 4. Only a read awaits a termination.</summary>
    public Task<IReadOnlyList<MonitoredObject>> InterrogateCountersAsync(
        CommonAddress station,
        int group = 0,
        CounterRequest request = CounterRequest.Read,
        CancellationToken cancel = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)group, 4u, nameof(group));
        var asdu = Allocate(TypeId.C_CI_NA_1, station);
        asdu.ElementAt(0)[0] = (byte)(((int)request << 6) | (group == 0 ? 5 : group));
        return SendAsync(
            new(asdu)
            {
                AwaitsTermination = request == CounterRequest.Read,
                IsAnswer = item => item.Cause == Cause.CounterInterrogated + group,
            },
            cancel
        );
    }

    public async Task<PointValue> ReadAsync(
        CommonAddress station,
        ObjectAddress address,
        CancellationToken cancel = default
    )
    {
        var asdu = Allocate(TypeId.C_RD_NA_1, station, Cause.Request);
        address.Write(asdu.Bytes.AsSpan(Asdu.HeaderSize));
        var request = new Request(asdu)
        {
            AwaitsAnswer = true,
            IsAnswer = item => item.Cause == Cause.Request && item.Point.Address == address,
        };
        return (await SendAsync(request, cancel).ConfigureAwait(false))[0].Point;
    }

    public Task SynchronizeClockAsync(CommonAddress station, CancellationToken cancel = default)
    {
        var asdu = Allocate(TypeId.C_CS_NA_1, station);
        TimeTag.Write(asdu.ElementAt(0), Clock.GetUtcNow(), _options.Link.TimeZone);
        return SendAsync(new(asdu), cancel);
    }

    /// <summary>Completes when the station has confirmed this very value. One command per point may be under way.</summary>
    public Task CommandAsync(
        CommonAddress station,
        Command command,
        CommandMode mode = CommandMode.Direct,
        CancellationToken cancel = default
    ) =>
        SendAsync(
            new(Encode(station, command))
            {
                Selection = (mode & CommandMode.SelectFirst) != 0 ? Encode(station, command, select: true) : null,
                AwaitsTermination = (mode & CommandMode.AwaitTermination) != 0,
            },
            cancel
        );

    public ValueTask DisposeAsync() => _connection.DisposeAsync();

    internal Asdu Encode(CommonAddress station, Command command, bool select = false) =>
        CommandCodec.Write(command, select, station, _options.Originator, _options.Link.TimeZone);

    internal async Task<IReadOnlyList<MonitoredObject>> SendAsync(Request request, CancellationToken cancel)
    {
        if (request.Activation.Station == CommonAddress.Global)
        {
            throw new ArgumentException(
                "Address each station by its own common address: nothing tells when all have answered the global one."
            );
        }

        cancel.ThrowIfCancellationRequested();
        lock (_connection.Gate)
        {
            _connection.ThrowIfClosed();
            _session.Begin(request, _connection.Now);
        }

        using var registration = cancel.Register(() =>
        {
            lock (_connection.Gate)
            {
                _session.End(request, new OperationCanceledException(cancel));
            }
        });
        _connection.Wake();
        return await request.Completion.Task.ConfigureAwait(false);
    }

    private Asdu Allocate(TypeId type, CommonAddress station, Cause cause = Cause.Activation) =>
        Asdu.Allocate(type, cause, station, _options.Originator);

    private MonitoredObject[] Decode(Asdu[] asdus)
    {
        var objects = GC.AllocateUninitializedArray<MonitoredObject>(asdus.Sum(asdu => asdu.Count));
        var filled = 0;
        foreach (var asdu in asdus)
        {
            MonitoredObject.Decode(asdu, _options.Link.TimeZone, objects.AsSpan(filled));
            filled += asdu.Count;
        }

        return objects;
    }

    private async Task SetTransferAsync(Transfer wanted, CancellationToken cancel)
    {
        lock (_connection.Gate)
        {
            _connection.ThrowIfClosed();
            var link = _connection.Link;
            if (link.Transfer is Transfer.Starting or Transfer.Stopping)
            {
                throw new InvalidOperationException("A start or stop is still under way.");
            }

            if (link.Transfer != wanted)
            {
                _session.EndAll(() => new OperationCanceledException());
                link.RequestTransfer(wanted == Transfer.Started, _connection.Now);
            }
        }

        _connection.Wake();
        await _connection.WaitUntilAsync(link => link.Transfer == wanted, cancel).ConfigureAwait(false);
    }
}
