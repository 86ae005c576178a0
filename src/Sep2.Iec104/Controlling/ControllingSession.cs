namespace Sep2.Iec104;

/// <summary>Matches replies to requests and holds monitored data until it is taken. It has no I/O.</summary>
internal sealed class ControllingSession(LinkMachine link, ControllingOptions options) : ISession
{
    private readonly Dictionary<(TypeId, CommonAddress, ObjectAddress), Request> _requests = [];
    private readonly Queue<(long Index, Asdu Asdu)> _monitored = new();

    /// <summary>Set when there is monitored data, or the link has closed.</summary>
    public Signal Arrived { get; } = new(inline: false);

    public void Begin(Request request, TimeSpan now)
    {
        if (link.Transfer != Transfer.Started)
        {
            throw new InvalidOperationException("Data transfer is not started.");
        }

        if (_requests.Count >= options.Link.SendQueueLimit)
        {
            throw new InvalidOperationException($"{_requests.Count} requests are under way, which is the limit.");
        }

        // Queueing behind the earlier request would send a set-point that has grown old meanwhile.
        if (!_requests.TryAdd(request.Key, request))
        {
            throw new InvalidOperationException($"{request} is still under way.");
        }

        Send(request, request.Selection is null ? RequestStage.Activation : RequestStage.Selection, now);
    }

    /// <summary>Ends a request, and takes it back if it has not left: a command that was given up is never sent.</summary>
    public void End(Request request, Exception? error = null)
    {
        if (request.Completion.Task.IsCompleted)
        {
            return;
        }

        _requests.Remove(request.Key);
        link.Outbox.Withdraw(request.Place!);
        _ = error switch
        {
            null => request.Completion.TrySetResult(request.Answers),
            OperationCanceledException cancelled => request.Completion.TrySetCanceled(cancelled.CancellationToken),
            _ => request.Completion.TrySetException(error),
        };
    }

    /// <summary>Ends every request, so that none leaves after the next start, however much later that is.</summary>
    public void EndAll(Func<Exception> error)
    {
        foreach (var request in _requests.Values)
        {
            End(request, error());
        }
    }

    public Asdu[] PeekMonitored() => [.. _monitored.Select(entry => entry.Asdu)];

    public TypeId? UnknownType { get; private set; }

    public void ReleaseMonitored(int count)
    {
        for (; count > 0; count--)
        {
            _monitored.Dequeue();
        }

        Release();
    }

    public void Receive(Asdu asdu, TimeSpan now)
    {
        // What is empty or of an unknown type is only acknowledged.
        var isReadable = asdu.Count > 0 && asdu.Type.ElementSize() is not null;
        if (asdu.Type.ElementSize() is null)
        {
            UnknownType = asdu.Type;
        }

        if (isReadable && asdu.Type.IsMonitoring())
        {
            _monitored.Enqueue((link.Inbound.Received - 1, asdu));
            Collect(asdu);
        }
        else if (
            isReadable
            && _requests.TryGetValue(Request.KeyOf(asdu), out var request)
            && request.IsMirroredBy(asdu)
        )
        {
            Advance(request, asdu, now);
        }

        Release();
    }

    public void Notify()
    {
        if (_monitored.Count > 0)
        {
            Arrived.Set();
        }
    }

    public TimeSpan Tick(TimeSpan now)
    {
        var next = TimeSpan.MaxValue;
        foreach (var request in _requests.Values)
        {
            if (now < request.Deadline)
            {
                next = LinkMachine.Min(next, request.Deadline);
                continue;
            }

            End(
                request,
                new TimeoutException(
                    !request.HasLeft ? $"{request} was not sent: the station has not acknowledged earlier frames."
                    : request.Stage == RequestStage.Termination
                        ? $"The station confirmed {request} but did not finish it within {options.TerminationTimeout.TotalSeconds} s."
                    : $"The station did not answer {request} within {options.ConfirmationTimeout.TotalSeconds} s; it may have carried it out."
                )
            );
        }

        return next;
    }

    public void Close(LinkClosedException reason)
    {
        EndAll(reason.Copy);
        Arrived.Set();
    }

    // Acknowledgements are cumulative, so a reply is acknowledged only with the data ahead of it.
    private void Release() =>
        link.Inbound.Release(_monitored.TryPeek(out var first) ? first.Index : link.Inbound.Received);

    private void Send(Request request, RequestStage stage, TimeSpan now)
    {
        (request.Stage, request.Deadline) = (stage, now + options.ConfirmationTimeout);
        request.Place = link.Outbox.Add([
            stage == RequestStage.Selection ? request.Selection!.Value : request.Activation,
        ]);
    }

    private void Advance(Request request, Asdu reply, TimeSpan now)
    {
        var unknown = reply.Cause is >= Cause.UnknownType and <= Cause.UnknownObjectAddress;
        if (reply.Cause == Cause.ActivationTermination && request.Stage != RequestStage.Termination)
        {
            return; // It ends an earlier request, whose termination nobody waited for.
        }

        // Some stations leave the negative bit off causes 44 to 47.
        if (unknown || reply.IsNegative)
        {
            End(
                request,
                new RequestRefusedException(
                    unknown ? (Refusal)reply.Cause : Refusal.Declined,
                    request.Stage,
                    request.ToString()
                )
            );
        }
        else if (reply.Cause == Cause.ActivationTermination && request.AwaitsTermination)
        {
            End(request);
        }
        else if (reply.Cause == Cause.ActivationConfirmation && request.Stage == RequestStage.Selection)
        {
            Send(request, RequestStage.Activation, now);
        }
        else if (reply.Cause == Cause.ActivationConfirmation && request.Stage == RequestStage.Activation)
        {
            (request.Stage, request.Deadline) = (RequestStage.Termination, now + options.TerminationTimeout);
            if (!request.AwaitsTermination && (!request.AwaitsAnswer || request.Answers.Count > 0))
            {
                End(request);
            }
        }
    }

    private void Collect(Asdu asdu)
    {
        MonitoredObject[]? objects = null;
        foreach (var request in _requests.Values)
        {
            if (request.IsAnswer is null || !request.HasLeft || request.Activation.Station != asdu.Station)
            {
                continue;
            }

            if (objects is null)
            {
                MonitoredObject.Decode(asdu, options.Link.TimeZone, objects = new MonitoredObject[asdu.Count]);
            }

            request.Answers.AddRange(objects.Where(request.IsAnswer));
            if (request.Answers.Count > options.InterrogationLimit)
            {
                End(
                    request,
                    new InvalidDataException(
                        $"The answer to {request} has more than {options.InterrogationLimit} objects."
                    )
                );
            }
            else if (
                request.AwaitsAnswer
                && request.Answers.Count > 0
                && (request.Stage == RequestStage.Termination || request.Activation.Type == TypeId.C_RD_NA_1)
            )
            {
                End(request);
            }
        }
    }
}
