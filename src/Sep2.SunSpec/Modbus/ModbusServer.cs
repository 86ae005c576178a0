using System.IO.Pipelines;

namespace Sep2.SunSpec;

/// <summary>The server's end of Modbus TCP, with the functions 3, 4, 6 and 16.</summary>
public static class ModbusServer
{
    /// <summary>Answers one connection until the client closes it, and then completes the pipe.</summary>
    /// <param name="units">The registers of a unit, or null if there is no such unit.</param>
    /// <exception cref="IOException">The transport failed, or the client does not speak Modbus TCP.</exception>
    public static async Task ServeAsync(
        IDuplexPipe pipe,
        Func<byte, IRegisters?> units,
        CancellationToken cancel = default
    )
    {
        try
        {
            ReadResult result;
            do
            {
                result = await pipe.Input.ReadAsync(cancel).ConfigureAwait(false);
                var input = result.Buffer;
                while (Frame.TryRead(ref input, out var request))
                {
                    var reply = request with { Pdu = Answer(request.Pdu, units(request.Unit)) };
                    await pipe.Output.WriteAsync(reply.ToOctets(), cancel).ConfigureAwait(false);
                }

                pipe.Input.AdvanceTo(input.Start, input.End);
            } while (!result.IsCompleted);
        }
        finally
        {
            // With an error, a reply that the client never took is dropped instead of awaited.
            var unsent = cancel.IsCancellationRequested ? new OperationCanceledException(cancel) : null;
            await pipe.Output.CompleteAsync(unsent).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await pipe.Input.CompleteAsync().ConfigureAwait(false);
        }
    }

    internal static byte[] Answer(byte[] request, IRegisters? registers)
    {
        byte[] Refuse(ExceptionCode code) => [(byte)(request[0] | Frame.ExceptionBit), (byte)code];
        if (
            registers is null
            || request[0] is not (Frame.ReadHolding or Frame.ReadInput or Frame.WriteSingle or Frame.WriteMultiple)
        )
        {
            return Refuse(registers is null ? ExceptionCode.GatewayTargetSilent : ExceptionCode.IllegalFunction);
        }

        var (address, count) =
            request.Length < 5 ? (0, 0) : ((request[1] << 8) | request[2], (request[3] << 8) | request[4]);
        var words = request[0] switch
        {
            Frame.ReadHolding or Frame.ReadInput when request.Length == 5 && count is >= 1 and <= Frame.MaxRead =>
                new ushort[count],
            Frame.WriteSingle when request.Length == 5 => [(ushort)count],
            Frame.WriteMultiple
                when count is >= 1 and <= Frame.MaxWrite
                    && request.Length == 6 + (count * 2)
                    && request[5] == count * 2 => Frame.Words(request.AsSpan(6)),
            _ => null,
        };
        var reads = request[0] is Frame.ReadHolding or Frame.ReadInput;
        var outcome =
            words is null ? ExceptionCode.IllegalValue
            : address + words.Length > Frame.AddressSpace ? ExceptionCode.IllegalAddress
            : reads
                ? registers.Read(
                    request[0] == Frame.ReadInput ? RegisterTable.Input : RegisterTable.Holding,
                    address,
                    words
                )
            : registers.Write(address, words);
        return outcome != ExceptionCode.None ? Refuse(outcome)
            : reads ? [request[0], (byte)(count * 2), .. Frame.Octets(words)]
            : request[..5];
    }
}
