using System.Collections.Immutable;

namespace Sep2.Iec61850;

/// <summary>The client's end of an association: one request at a time, and unasked reports in between.</summary>
internal sealed class Requester : IAsyncDisposable
{
    private readonly Association _association;
    private readonly TimeSpan _timeout;
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource<AssociationException> _ended = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly ITimer _deadline;
    private readonly Task _receiving;
    private ImmutableList<Action<InformationReport>> _listeners = [];
    private volatile Exchange? _waiting;
    private uint _invokeId;
    private int _disposed;

    public Requester(Association association, TimeSpan timeout, TimeProvider clock)
    {
        (_association, _timeout) = (association, timeout);
        _deadline = clock.CreateTimer(
            _ =>
                End(
                    new(
                        $"the device did not answer within {timeout.TotalSeconds} s; if it stalls on large requests, lower the PDU size"
                    )
                ),
            null,
            Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
        _receiving = ReceiveAsync();
    }

    public int PduSize => _association.PduSize;

    public Task<AssociationException> Ended => _ended.Task;

    public void Listen(Action<InformationReport> listener) =>
        ImmutableInterlocked.Update(ref _listeners, all => all.Add(listener));

    public void Forget(Action<InformationReport> listener) =>
        ImmutableInterlocked.Update(ref _listeners, all => all.Remove(listener));

    /// <param name="subject">What a refusal's message names.</param>
    public async Task<T> AskAsync<T>(Request request, ObjectName subject, CancellationToken cancel)
        where T : Response
    {
        await _turn.WaitAsync(cancel);

        // The exchange runs to its end even if the caller leaves, so that the next one starts clean.
        var answer = await ExchangeAsync(request).WaitAsync(cancel);
        if (answer is T expected)
        {
            return expected;
        }

        var cause = answer switch
        {
            null => throw new AssociationException(Ended.Result.Message, Ended.Result),
            ErrorResponse error => error.Cause,
            Reject reject => $"it rejected the request with problem {reject.Problem}, code {reject.Code}",
            BadPdu bad => $"its answer is malformed: {bad.Cause}",
            Request => $"the request exceeds the PDU size of {PduSize} octets",
            _ => "it answered with another service",
        };
        throw new RefusedException(
            subject.ToString() is { Length: > 0 } name
                ? $"the device failed on {name}: {cause}"
                : $"the device failed: {cause}"
        );
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
        {
            return;
        }

        // An orderly end is a courtesy, and gets little time.
        if (
            !Ended.IsCompleted
            && await _turn.WaitAsync(0)
            && await ExchangeAsync(new Conclude(false), TimeSpan.FromSeconds(2)) is Conclude
        )
        {
            await ExchangeAsync(null, TimeSpan.FromSeconds(2), holdsTurn: false);
        }

        End(new("the association was closed"));
        await _receiving;
        await _deadline.DisposeAsync();
    }

    // Gives null if the association has ended, and the request itself if that is too large. A null request releases.
    private async Task<Pdu?> ExchangeAsync(Pdu? request, TimeSpan? timeout = null, bool holdsTurn = true)
    {
        try
        {
            var exchange = _waiting = new(++_invokeId);
            (request as Confirmed)?.InvokeId = exchange.InvokeId;
            Interlocked.MemoryBarrier();
            if (Ended.IsCompleted || (request is not null && !_association.Prepare(request)))
            {
                return Ended.IsCompleted ? null : request;
            }

            _deadline.Change(timeout ?? _timeout, Timeout.InfiniteTimeSpan);
            await (
                request is null ? _association.ReleaseAsync(_stop.Token) : _association.SendPreparedAsync(_stop.Token)
            );
            return await exchange.Task;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            End(Lost(e));
            return null;
        }
        finally
        {
            _waiting = null;
            _deadline.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            if (holdsTurn)
            {
                _turn.Release();
            }
        }
    }

    private async Task ReceiveAsync()
    {
        try
        {
            while (await _association.ReceiveAsync(_stop.Token) is { } pdu)
            {
                Dispatch(pdu);
            }

            End(new("the device closed the association"));
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            End(Lost(e));
        }
    }

    private void Dispatch(Pdu pdu)
    {
        var waiting = _waiting;
        switch (pdu)
        {
            case InformationReport report:
                _listeners.ForEach(listener => listener(report));
                break;
            case BadPdu { Tag: 0xA3 } bad:
                // Going on would lose its readings unnoticed. A new association resumes or interrogates.
                throw new MalformedException(bad.Cause);
            case Response response when response.InvokeId == waiting?.InvokeId:
            case Reject reject when (reject.InvokeId ?? waiting?.InvokeId) == waiting?.InvokeId:
            case BadPdu { Tag: not 0xA0 } or Conclude { IsResponse: true }:
                waiting?.TrySetResult(pdu);
                break;
        }
    }

    private static AssociationException Lost(Exception e) =>
        e as AssociationException
        ?? new(
            e is MalformedException
                ? $"the device broke the protocol: {e.Message}"
                : $"the connection was lost: {e.Message.TrimEnd('.')}",
            e
        );

    private void End(AssociationException cause)
    {
        if (_ended.TrySetResult(cause))
        {
            _waiting?.TrySetResult(null);
            _stop.Cancel();
        }
    }

    private sealed class Exchange(uint invokeId)
        : TaskCompletionSource<Pdu?>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public uint InvokeId => invokeId;
    }
}
