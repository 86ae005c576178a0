using System.IO.Pipelines;

namespace Sep2.Iec104;

/// <summary>The controlled station (outstation) on one connection. Each master gets its own. It is safe for concurrent use.</summary>
public sealed class ControlledStation : IAsyncDisposable
{
    private readonly LinkOptions _options;
    private readonly Connection _connection;
    private readonly ControlledSession _session;
    private readonly Task _serving;

    /// <summary>Takes over the pipe, and completes both of its sides when the link closes.</summary>
    public ControlledStation(IDuplexPipe pipe, IStationHandler handler, ControlledOptions options, TimeProvider clock)
    {
        LinkOptions.ThrowIfAny(options.Faults());
        _options = options.Link;
        _connection = new(pipe, new(Role.Controlled, _options), clock);
        _connection.Link.Redundancy = options.Group is { } group ? new(group, _connection) : null;
        _session = new(_connection.Link, _options);
        _serving = ServeAsync(new(handler, options, clock));
        _connection.Start(_session);
    }

    /// <summary>Completes with the reason once the link has closed. It never fails.</summary>
    public Task<LinkClosedException> Closed => _connection.Closed;

    public bool IsStarted => _connection.Reason is null && _connection.Link.Transfer == Transfer.Started;

    /// <summary>Queues all of the values or none. False means that the queue is full, transfer is stopped or the link is closed.</summary>
    public bool TrySend(CommonAddress station, ReadOnlySpan<PointValue> points, Cause cause = Cause.Spontaneous) =>
        TryQueue(PointPacker.Pack(points, cause, station, 0, _options.TimeZone), out _);

    /// <summary>Queues the values, waiting while the queue is full. False means that transfer is stopped or the link is closed.</summary>
    public ValueTask<bool> SendAsync(
        CommonAddress station,
        ReadOnlySpan<PointValue> points,
        Cause cause = Cause.Spontaneous,
        CancellationToken cancel = default
    ) => QueueAsync(PointPacker.Pack(points, cause, station, 0, _options.TimeZone), cancel);

    /// <summary>Closes the link and waits for a running handler call, so a handler must not await it.</summary>
    public async ValueTask DisposeAsync()
    {
        await _connection.DisposeAsync().ConfigureAwait(false);
        await _serving.ConfigureAwait(false);
    }

    private async ValueTask<bool> QueueAsync(List<Asdu> asdus, CancellationToken cancel)
    {
        while (!TryQueue(asdus, out var turn))
        {
            if (turn is null)
            {
                return false;
            }

            await turn.WaitAsync(cancel).ConfigureAwait(false);
        }

        return true;
    }

    private bool TryQueue(List<Asdu> asdus, out Task? retryAfter)
    {
        bool canLeave;
        lock (_connection.Gate)
        {
            var outbox = _connection.Link.Outbox;
            retryAfter = IsStarted && outbox.Count >= _options.SendQueueLimit ? _connection.NextTurn() : null;
            if (!IsStarted || retryAfter is not null)
            {
                return false;
            }

            // Behind a backlog, whatever lets that leave wakes the loop.
            canLeave = outbox.Count == 0;
            outbox.Add(asdus);
        }

        if (canLeave)
        {
            _connection.Wake();
        }

        return true;
    }

    private async ValueTask<IReadOnlyList<Asdu>> AnswerInGroupAsync(
        Responder responder,
        GroupConnection redundancy,
        Asdu request,
        TimeSpan arrived
    )
    {
        await redundancy.Group.Handling.WaitAsync(_connection.Closing).ConfigureAwait(false);
        try
        {
            return redundancy.IsSuperseded
                ? []
                : await responder
                    .AnswerAsync(request, arrived, _connection.Now, _connection.Closing)
                    .ConfigureAwait(false);
        }
        finally
        {
            redundancy.Group.Handling.Release();
        }
    }

    private async Task ServeAsync(Responder responder)
    {
        var (outbox, redundancy) = (_connection.Link.Outbox, _connection.Link.Redundancy);
        try
        {
            while (true)
            {
                bool taken;
                (Asdu Request, TimeSpan Arrived) next;
                LinkedListNode<Outbox.Entry>? place = null;
                GroupConnection.Answer? behindEvents = null;
                lock (_connection.Gate)
                {
                    if (_connection.Reason is not null)
                    {
                        return;
                    }

                    // A change sent while the handler takes its snapshot must follow the snapshot, or the older value would win.
                    taken = _session.TryTake(out next);
                    if (taken && next.Request.Type is TypeId.C_IC_NA_1 or TypeId.C_CI_NA_1 or TypeId.C_RD_NA_1)
                    {
                        place = outbox.Reserve();
                        behindEvents = redundancy?.ReserveAnswer();
                    }
                }

                if (!taken)
                {
                    await _session.Ready.WaitAsync().ConfigureAwait(false);
                    continue;
                }

                var answer = redundancy is null
                    ? responder.AnswerAsync(next.Request, next.Arrived, _connection.Now, _connection.Closing)
                    : AnswerInGroupAsync(responder, redundancy, next.Request, next.Arrived);
                if (!answer.IsCompleted)
                {
                    _connection.Wake(); // The request's acknowledgement must not wait for a slow handler.
                }

                var replies = await answer.ConfigureAwait(false);
                lock (_connection.Gate)
                {
                    if (behindEvents is not null)
                    {
                        // The confirmation goes ahead, or a long queue of events would make the request time out.
                        var ahead = replies is [{ Cause: Cause.ActivationConfirmation }, ..] ? 1 : 0;
                        behindEvents.Asdus = new(replies.Skip(ahead));
                        replies = [.. replies.Take(ahead)];
                    }

                    outbox.Fill(place ?? outbox.Reserve(), replies);
                }

                _connection.Wake();
            }
        }
        catch (Exception error)
        {
            _connection.Close(
                new(CloseReason.HandlerFailed, $"the application failed: {error.Message.TrimEnd('.')}", error)
            );
        }
    }
}
