using System.IO.Pipelines;

namespace Sep2.SunSpec;

/// <summary>
/// One Modbus connection, which the devices behind it share. It is safe for concurrent use, and waits for one
/// reply before the next request, as small controllers need. It takes over the pipe and completes it when disposed of.
/// </summary>
public sealed class ModbusClient(IDuplexPipe pipe, TimeProvider clock) : IAsyncDisposable
{
    private IFrameExchange? _exchange;
    private RequestScheduler? _scheduler;

    /// <summary>The wait for each reply. One that comes later is dropped.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Speaks Modbus RTU, to a converter that passes the octets on to a serial line.</summary>
    public bool Rtu { get; init; }

    private IFrameExchange Exchange =>
        LazyInitializer.EnsureInitialized(ref _exchange, () =>
            Rtu ? new RtuExchange(pipe, Timeout, clock) : new FrameExchange(pipe)
        );

    internal TimeProvider Clock => clock;

    private RequestScheduler Scheduler =>
        LazyInitializer.EnsureInitialized(ref _scheduler, () => new(Timeout, clock) { IsSerial = Rtu });

    public ValueTask DisposeAsync() => Exchange.DisposeAsync();

    /// <summary>For a run of requests to one unit. Until it is disposed of, no request to a silent unit comes between them.</summary>
    public IDisposable Reserve(byte unit) => Scheduler.Reserve(unit);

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

    /// <summary>Null if the device does not let the registers be read.</summary>
    internal async Task<ushort[]?> TryReadAsync(byte unit, int address, int count, CancellationToken cancel)
    {
        try
        {
            return await ReadAsync(unit, address, count, cancel).ConfigureAwait(false);
        }
        catch (ModbusException error) when (error.IsAboutRequest)
        {
            return null;
        }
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
        await SendWriteAsync(unit, request, what, cancel).ConfigureAwait(false);
    }

    internal Task WriteSingleAsync(byte unit, int address, ushort word, CancellationToken cancel) =>
        SendWriteAsync(
            unit,
            [Frame.WriteSingle, .. Frame.Octets(checked((ushort)address), word)],
            $"writing register {address} of unit {unit}",
            cancel
        );

    // The reply to either function repeats the request's first five octets.
    private async Task SendWriteAsync(byte unit, byte[] request, string what, CancellationToken cancel)
    {
        var reply = await ExchangeAsync(unit, request, what, cancel).ConfigureAwait(false);
        if (!reply.AsSpan().SequenceEqual(request.AsSpan(0, 5)))
        {
            throw new ModbusException(ModbusFault.BadReply, $"The reply to {what} names other registers.");
        }
    }

    private async Task<byte[]> ExchangeAsync(byte unit, byte[] request, string what, CancellationToken cancel)
    {
        var turn = await TurnAsync(unit, cancel).ConfigureAwait(false);
        var received = await TryExchangeAsync(turn, request, cancel).ConfigureAwait(false);
        if (received is null && turn.SharesConnection)
        {
            turn = await Scheduler.WaitAsync(unit, cancel).ConfigureAwait(false);
            received = await TryExchangeAsync(turn, request, cancel).ConfigureAwait(false);
        }

        var reply = received
            ?? throw new ModbusException(
                ModbusFault.Timeout,
                $"The device did not answer {what} within {Timeout.TotalSeconds} s."
            );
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

    // A unit that is on hold waits without its turn, so that the others carry on.
    private async Task<RequestScheduler.Turn> TurnAsync(byte unit, CancellationToken cancel)
    {
        while (true)
        {
            var turn = await Scheduler.WaitAsync(unit, cancel).ConfigureAwait(false);
            var hold = Exchange.HoldOf(unit);
            if (hold < TimeSpan.FromMilliseconds(1))
            {
                return turn;
            }

            Scheduler.End(turn, answered: null);
            await Task.Delay(hold, clock, cancel).ConfigureAwait(false);
        }
    }

    /// <returns>Null if no reply came in time.</returns>
    private async Task<Frame?> TryExchangeAsync(RequestScheduler.Turn turn, byte[] request, CancellationToken cancel)
    {
        bool? answered = null;
        using var timeout = new CancellationTokenSource(Timeout, clock);
        using var any = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            var reply = await Exchange.ExchangeAsync(turn.Unit, request, any.Token).ConfigureAwait(false);
            answered = !reply.SaysUnitIsOutOfReach;
            return reply;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            answered = false;
            return null;
        }
        finally
        {
            Scheduler.End(turn, answered);
        }
    }
}
