using System.IO.Pipelines;

namespace Sep2.SunSpec;

/// <summary>
/// Modbus RTU through a converter that passes a serial line's octets on unchanged. A reply names only its unit and
/// function, so the caller sends one request at a time.
/// </summary>
/// <param name="hold">How long a unit is left alone after a request of it was given up.</param>
internal sealed class RtuExchange(IDuplexPipe pipe, TimeSpan hold, TimeProvider clock) : IFrameExchange
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _closing = new();
    private readonly SemaphoreSlim _sending = new(1);
    private readonly List<byte> _received = [];
    private readonly Dictionary<byte, long> _givenUp = [];
    private (byte Unit, byte Function, TaskCompletionSource<Frame> Reply)? _awaited;
    private Task? _receiving;
    private string? _closedBecause;
    private bool _isPartlySent;
    private int _disposed;

    public TimeSpan HoldOf(byte unit)
    {
        lock (_gate)
        {
            return _givenUp.TryGetValue(unit, out var since) ? hold - clock.GetElapsedTime(since) : TimeSpan.Zero;
        }
    }

    public async Task<Frame> ExchangeAsync(byte unit, byte[] pdu, CancellationToken cancel)
    {
        var reply = new TaskCompletionSource<Frame>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_gate)
        {
            ThrowIfClosed();

            // Nothing that came before the request can be its reply.
            _received.Clear();
            _awaited = (unit, pdu[0], reply);
            _receiving ??= Task.Run(ReceiveAsync, CancellationToken.None);
        }

        try
        {
            await SendAsync(RtuFrame.Write(unit, pdu), cancel).ConfigureAwait(false);
            return await reply.Task.WaitAsync(cancel).ConfigureAwait(false);
        }
        finally
        {
            lock (_gate)
            {
                _awaited = null;
                if (!reply.Task.IsCompletedSuccessfully && _closedBecause is null)
                {
                    _givenUp[unit] = clock.GetTimestamp();
                }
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
        await (_receiving ?? Task.CompletedTask).ConfigureAwait(false);

        // Completing with an error discards a request that never left, instead of sending it late.
        var unsent = _isPartlySent ? new IOException(_closedBecause) : null;
        await pipe.Output.CompleteAsync(unsent).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await pipe.Input.CompleteAsync().ConfigureAwait(false);
    }

    private async Task SendAsync(byte[] frame, CancellationToken cancel)
    {
        using var any = CancellationTokenSource.CreateLinkedTokenSource(cancel, _closing.Token);
        await _sending.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            ThrowIfClosed();
            _isPartlySent = true;
            await pipe.Output.WriteAsync(frame, any.Token).ConfigureAwait(false);
            _isPartlySent = false;
        }
        catch (Exception error) when (error is not ModbusException)
        {
            // The caller hears of it through its reply.
            Close(
                cancel.IsCancellationRequested
                    ? "The connection stopped taking requests."
                    : $"The connection failed: {error.Message}"
            );
        }
        finally
        {
            _sending.Release();
        }
    }

    private async Task ReceiveAsync()
    {
        try
        {
            ReadResult read;
            do
            {
                read = await pipe.Input.ReadAsync(_closing.Token).ConfigureAwait(false);
                foreach (var segment in read.Buffer)
                {
                    Take(segment.Span);
                }

                pipe.Input.AdvanceTo(read.Buffer.End);
            } while (!read.IsCompleted);

            Close("The device closed the connection.");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            Close($"The connection failed: {error.Message}");
        }
    }

    // Noise on the line and other units' late replies are passed over, until the awaited unit and function come.
    private void Take(ReadOnlySpan<byte> octets)
    {
        lock (_gate)
        {
            if (_awaited is not var (unit, function, reply) || reply.Task.IsCompleted)
            {
                return;
            }

            _received.AddRange(octets);
            ReadOnlySpan<byte> input = _received.ToArray();
            while (RtuFrame.ReplyLength(input) is { } length)
            {
                var isAwaited = input[0] == unit && (input[1] & ~Frame.ExceptionBit) == function;
                var isWhole = length <= input.Length;
                if (!isAwaited)
                {
                    input = input[(isWhole && RtuFrame.IsIntact(input[..length]) ? length : 1)..];
                    continue;
                }

                if (isWhole)
                {
                    Answer(reply, input[..length]);
                }

                break;
            }

            _received.RemoveRange(0, _received.Count - input.Length);
        }
    }

    private static void Answer(TaskCompletionSource<Frame> reply, ReadOnlySpan<byte> frame)
    {
        if (RtuFrame.IsIntact(frame))
        {
            reply.SetResult(new(0, frame[0], frame[1..^2].ToArray()));
        }
        else
        {
            reply.SetException(
                new ModbusException(
                    ModbusFault.BadReply,
                    $"The reply of unit {frame[0]} has a wrong CRC. Check the serial line and its settings."
                )
            );
        }
    }

    private void Close(string cause)
    {
        lock (_gate)
        {
            _closedBecause ??= cause;
            _awaited?.Reply.TrySetException(new ModbusException(ModbusFault.Closed, _closedBecause));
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
