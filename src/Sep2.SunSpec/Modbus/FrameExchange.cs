using System.IO.Pipelines;

namespace Sep2.SunSpec;

/// <summary>Sends requests on one connection, and gives each the reply with its transaction number. It is safe for concurrent use.</summary>
internal sealed class FrameExchange(IDuplexPipe pipe) : IFrameExchange
{
    private readonly Lock _gate = new();
    private readonly SemaphoreSlim _sending = new(1);
    private readonly CancellationTokenSource _closing = new();
    private readonly Dictionary<ushort, TaskCompletionSource<Frame>> _unanswered = [];
    private Task _receiving = Task.CompletedTask;
    private bool _isReceiving;
    private bool _isPartlySent;
    private ushort _transaction;
    private string? _closedBecause;
    private int _disposed;

    /// <exception cref="ModbusException">The connection is closed.</exception>
    public async Task<Frame> ExchangeAsync(byte unit, byte[] pdu, CancellationToken cancel)
    {
        var reply = new TaskCompletionSource<Frame>(TaskCreationOptions.RunContinuationsAsynchronously);
        ushort transaction;
        lock (_gate)
        {
            ThrowIfClosed();
            transaction = ++_transaction;
            _unanswered[transaction] = reply;
        }

        try
        {
            await SendAsync(new(transaction, unit, pdu), cancel).ConfigureAwait(false);
            StartReceiving();
            return await reply.Task.WaitAsync(cancel).ConfigureAwait(false);
        }
        finally
        {
            lock (_gate)
            {
                _unanswered.Remove(transaction);
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
        {
            return;
        }

        Close("The connection was closed by this end.");
        await _closing.CancelAsync().ConfigureAwait(false);
        await _sending.WaitAsync().ConfigureAwait(false);
        _sending.Release();
        await _receiving.ConfigureAwait(false);

        // Completing with an error discards a request that never left, instead of sending it late.
        var unsent = _isPartlySent ? new IOException(_closedBecause) : null;
        await pipe.Output.CompleteAsync(unsent).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pipe.Input.CompleteAsync().ConfigureAwait(false);
    }

    private async Task SendAsync(Frame request, CancellationToken cancel)
    {
        using var any = CancellationTokenSource.CreateLinkedTokenSource(cancel, _closing.Token);
        await _sending.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            ThrowIfClosed();
            _isPartlySent = true;
            await pipe.Output.WriteAsync(request.ToOctets(), any.Token).ConfigureAwait(false);
            _isPartlySent = false;
        }
        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
        {
            Close("The connection stopped taking requests.");
            throw;
        }
        catch (Exception error) when (error is not ModbusException)
        {
            Close($"The connection failed: {error.Message}");
            throw new ModbusException(ModbusFault.Closed, _closedBecause!, error);
        }
        finally
        {
            _sending.Release();
        }
    }

    private void StartReceiving()
    {
        lock (_gate)
        {
            if (!_isReceiving && _unanswered.Count > 0)
            {
                _isReceiving = true;
                _receiving = Task.Run(ReceiveAsync);
            }
        }
    }

    // A read outlives the time-out of its request, so that a late reply is taken off the stream whole.
    private async Task ReceiveAsync()
    {
        try
        {
            while (TakeReplies(await pipe.Input.ReadAsync(_closing.Token).ConfigureAwait(false))) { }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Close(error is ModbusException ? error.Message : $"The connection failed: {error.Message}");
        }
    }

    /// <returns>Whether a request still waits for its reply.</returns>
    private bool TakeReplies(ReadResult read)
    {
        lock (_gate)
        {
            var input = read.Buffer;
            while (_unanswered.Count > 0 && Frame.TryRead(ref input, out var frame))
            {
                if (_unanswered.Remove(frame.Transaction, out var reply))
                {
                    reply.SetResult(frame);
                }
            }

            _isReceiving = _unanswered.Count > 0;
            pipe.Input.AdvanceTo(input.Start, _isReceiving ? input.End : input.Start);
            return _isReceiving && read.IsCompleted
                ? throw new ModbusException(ModbusFault.Closed, "The device closed the connection.")
                : _isReceiving;
        }
    }

    private void Close(string cause)
    {
        lock (_gate)
        {
            _closedBecause ??= cause;

            foreach (var reply in _unanswered.Values)
            {
                reply.SetException(new ModbusException(ModbusFault.Closed, _closedBecause));
            }

            _unanswered.Clear();
        }
    }

    private void ThrowIfClosed()
    {
        if (_closedBecause is { } cause)
        {
            throw new ModbusException(ModbusFault.Closed, cause);
        }
    }
}
