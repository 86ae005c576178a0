using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>Whole transport service data units over a pipe. One reader and one writer may use it at a time.</summary>
internal sealed class CotpConnection(IDuplexPipe pipe, int maxTsduSize)
{
    private const int KeptBuffer = 4096;

    private ArrayBufferWriter<byte> _received = new();
    private int _tpduSize = Cotp.MaxTpduSize;

    public async Task ConnectAsync(OsiAddress local, OsiAddress remote, CancellationToken cancel)
    {
        Cotp.WriteConnect(
            pipe.Output,
            new(
                Cotp.Request,
                1,
                0,
                Cotp.MaxTpduSize,
                Convert.FromHexString(local.TSelector),
                Convert.FromHexString(remote.TSelector)
            )
        );
        await FlushAsync(cancel);
        _tpduSize = await ReceiveAsync(Cotp.Confirm, cancel) is { } confirm
            ? Cotp.ReadConnect(confirm.Span).TpduSize
            : throw new AssociationException(
                "the device closed the connection; check the transport selector, whether it wants TLS, and its limit on clients"
            );
    }

    /// <summary>False if the peer left without a request.</summary>
    public async Task<bool> AcceptAsync(string? selector, CancellationToken cancel)
    {
        if (await ReceiveAsync(Cotp.Request, cancel) is not { } tpdu)
        {
            return false;
        }

        var request = Cotp.ReadConnect(tpdu.Span);
        if (selector is not null && Convert.ToHexString(request.Called) is var called && called != selector)
        {
            Cotp.WriteRefusal(pipe.Output, request);
            await FlushAsync(cancel);
            throw new AssociationException(
                $"the peer called the transport selector '{called}', and ours is '{selector}'"
            );
        }

        _tpduSize = request.TpduSize;
        Cotp.WriteConnect(
            pipe.Output,
            request with
            {
                Code = Cotp.Confirm,
                SourceReference = 1,
                DestinationReference = request.SourceReference,
            }
        );
        await FlushAsync(cancel);
        return true;
    }

    /// <summary>The next unit, valid until the next call; null when the peer has closed.</summary>
    public ValueTask<ReadOnlyMemory<byte>?> ReceiveAsync(CancellationToken cancel) => ReceiveAsync(Cotp.Data, cancel);

    public ValueTask SendAsync(ReadOnlySpan<byte> tsdu, CancellationToken cancel)
    {
        Cotp.WriteData(pipe.Output, tsdu, _tpduSize);
        return FlushAsync(cancel);
    }

    private async ValueTask FlushAsync(CancellationToken cancel)
    {
        if ((await pipe.Output.FlushAsync(cancel)).IsCompleted)
        {
            throw new AssociationException("the peer closed the connection");
        }
    }

    private async ValueTask<ReadOnlyMemory<byte>?> ReceiveAsync(byte code, CancellationToken cancel)
    {
        _received = _received.Capacity > KeptBuffer ? new() : _received;
        _received.ResetWrittenCount();
        while (true)
        {
            var read = await pipe.Input.ReadAsync(cancel);
            var input = read.Buffer;
            bool? whole = false;
            try
            {
                whole = Assemble(ref input, code);
            }
            finally
            {
                pipe.Input.AdvanceTo(input.Start, whole == true ? input.Start : input.End);
            }

            if (whole == true)
            {
                return _received.WrittenMemory;
            }

            if (whole is null || read.IsCompleted || read.IsCanceled)
            {
                return null;
            }
        }
    }

    // Null for a disconnect request.
    private bool? Assemble(ref ReadOnlySequence<byte> input, byte code)
    {
        var last = false;
        while (!last && Cotp.TryTake(ref input, out var tpdu))
        {
            if (Cotp.CodeOf(tpdu) != code)
            {
                return Cotp.CodeOf(tpdu) == Cotp.Disconnect
                    ? null
                    : throw new MalformedException($"the COTP unit {tpdu[1]:X2} came where {code:X2} was due");
            }

            last = true;
            _received.Write(code == Cotp.Data ? Cotp.ReadData(tpdu, out last) : tpdu);
            if (_received.WrittenCount > maxTsduSize)
            {
                throw new MalformedException($"a message exceeds {maxTsduSize} octets");
            }
        }

        return last;
    }
}
