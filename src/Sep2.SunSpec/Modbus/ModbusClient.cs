using System.IO.Pipelines;

namespace Sep2.SunSpec;

/// <summary>
/// One Modbus TCP connection, which the devices behind it share. It is safe for concurrent use, and sends
/// one request at a time, as small controllers need. It takes over the pipe and completes it when disposed of.
/// </summary>
public sealed class ModbusClient(IDuplexPipe pipe, TimeProvider clock) : IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _closing = new();
    private Task<ReadResult>? _read;
    private ushort _transaction;
    private string? _closedBecause;
    private int _disposed;

    /// <summary>The wait for each reply. One that comes later is dropped.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(5);

    internal TimeProvider Clock => clock;

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 1)
        {
            return;
        }

        await _closing.CancelAsync().ConfigureAwait(false);
        await _turn.WaitAsync().ConfigureAwait(false);
        var unsent = _closedBecause is null ? null : new IOException(_closedBecause);
        _closedBecause = "The connection was closed by this end.";
        _turn.Release();

        // Completing with an error discards a request that never left, instead of sending it late.
        await (_read ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pipe.Output.CompleteAsync(unsent).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pipe.Input.CompleteAsync().ConfigureAwait(false);
    }

    internal async Task<ushort[]> ReadAsync(
        byte unit,
        int address,
        int count,
        CancellationToken cancel,
        RegisterTable table = RegisterTable.Holding
    )
    {
        var what = $"reading {count} registers at {address} of unit {unit}";
        byte[] request =
        [
            table == RegisterTable.Input ? Frame.ReadInput : Frame.ReadHolding,
            .. Frame.Octets(checked((ushort)address), (ushort)count),
        ];
        var reply = await ExchangeAsync(unit, request, what, cancel).ConfigureAwait(false);
        return reply.Length == 2 + (count * 2) && reply[1] == count * 2
            ? Frame.Words(reply.AsSpan(2))
            : throw new ModbusException(
                ModbusFault.BadReply,
                $"The reply to {what} does not hold {count * 2} octets of data."
            );
    }

    internal async Task WriteAsync(byte unit, int address, ushort[] words, CancellationToken cancel)
    {
        var what = $"writing {words.Length} registers at {address} of unit {unit}";
        byte[] request =
        [
            Frame.WriteMultiple,
            .. Frame.Octets(checked((ushort)address), (ushort)words.Length),
            (byte)(words.Length * 2),
            .. Frame.Octets(words),
        ];
        var reply = await ExchangeAsync(unit, request, what, cancel).ConfigureAwait(false);
        if (!reply.AsSpan().SequenceEqual(request.AsSpan(0, 5)))
        {
            throw new ModbusException(ModbusFault.BadReply, $"The reply to {what} names other registers.");
        }
    }

    private async Task<byte[]> ExchangeAsync(byte unit, byte[] request, string what, CancellationToken cancel)
    {
        Frame reply;
        await _turn.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            reply = _closedBecause is null
                ? await TransactAsync(new(++_transaction, unit, request), what, cancel).ConfigureAwait(false)
                : throw new ModbusException(ModbusFault.Closed, _closedBecause);
        }
        finally
        {
            _turn.Release();
        }

        return reply.Pdu switch
        {
            _ when reply.Unit != unit => throw new ModbusException(
                ModbusFault.BadReply,
                $"The reply to {what} comes from unit {reply.Unit}."
            ),
            [var function, ..] when function == request[0] => reply.Pdu,
            [var function, var code] when function == (request[0] | Frame.ExceptionBit) => throw new ModbusException(
                ModbusFault.Refused,
                $"The device refused {what} with exception {code} ({(ExceptionCode)code})."
            )
            {
                Code = (ExceptionCode)code,
            },
            _ => throw new ModbusException(ModbusFault.BadReply, $"The reply to {what} has function {reply.Pdu[0]}."),
        };
    }

    private async Task<Frame> TransactAsync(Frame request, string what, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(Timeout, clock);
        using var any = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token, _closing.Token);
        try
        {
            _closedBecause = "The connection stopped taking requests.";
            await pipe.Output.WriteAsync(request.ToOctets(), any.Token).ConfigureAwait(false);
            _closedBecause = null;
            return await ReceiveAsync(request.Transaction, any.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested && timeout.IsCancellationRequested)
        {
            throw new ModbusException(
                ModbusFault.Timeout,
                $"The device did not answer {what} within {Timeout.TotalSeconds} s."
            );
        }
        catch (Exception error) when (error is not OperationCanceledException || !cancel.IsCancellationRequested)
        {
            _closedBecause = error is ModbusException ? error.Message : $"The connection failed: {error.Message}";
            throw new ModbusException(ModbusFault.Closed, _closedBecause, error);
        }
    }

    private async Task<Frame> ReceiveAsync(ushort transaction, CancellationToken cancel)
    {
        while (true)
        {
            // The read outlives a timeout, so that a late reply is taken off the stream whole.
            cancel.ThrowIfCancellationRequested();
            var result = await (_read ??= pipe.Input.ReadAsync(_closing.Token).AsTask())
                .WaitAsync(cancel)
                .ConfigureAwait(false);
            _read = null;
            var input = result.Buffer;
            while (Frame.TryRead(ref input, out var frame))
            {
                if (frame.Transaction == transaction)
                {
                    pipe.Input.AdvanceTo(input.Start);
                    return frame;
                }
            }

            pipe.Input.AdvanceTo(input.Start, input.End);
            if (result.IsCompleted)
            {
                throw new ModbusException(ModbusFault.Closed, "The device closed the connection.");
            }
        }
    }
}
