using System.Buffers;
using System.Buffers.Binary;
using Sep2.Tls;

namespace Sep2.Tunnel;

internal enum FrameState : byte
{
    Handshake = 1,
    Options = 2,
    Data = 3,
    Closing = 4,
}

/// <summary>The frames that draft-ietf-aft-socks-ssl-00 wraps around the TLS bytes. They need not align with records.</summary>
internal sealed class FrameCodec : IStreamCodec
{
    public const byte Version = 1;

    private const int HeaderLength = 4;

    private volatile FrameState _peerState = FrameState.Handshake;
    private int _remaining;
    private bool _ended;

    /// <summary>What our next frames are marked with.</summary>
    public FrameState State { get; set; } = FrameState.Handshake;

    /// <summary>What the peer's latest frame was marked with.</summary>
    public FrameState PeerState => _peerState;

    public bool Decode(ref ReadOnlySequence<byte> input, bool isFinal, IBufferWriter<byte> output)
    {
        while (!input.IsEmpty && (_remaining > 0 || TryReadHeader(ref input)))
        {
            if (_remaining == 0 && _peerState == FrameState.Closing)
            {
                return false;
            }

            var payload = input.Slice(0, Math.Min(_remaining, input.Length));
            foreach (var segment in payload)
            {
                output.Write(segment.Span);
            }

            _remaining -= (int)payload.Length;
            input = input.Slice(payload.End);
        }

        return isFinal && (_remaining > 0 || !input.IsEmpty)
            ? throw new TunnelException(CloseKind.CutFrame, "the connection ended in the middle of a SOCKS frame")
            : true;
    }

    public bool Encode(ReadOnlySpan<byte> data, IBufferWriter<byte> output)
    {
        for (int length; !_ended && (length = Math.Min(data.Length, ushort.MaxValue)) > 0; data = data[length..])
        {
            output.Write([Version, (byte)State, (byte)(length >> 8), (byte)length]);
            output.Write(data[..length]);
        }

        return !_ended;
    }

    public void EncodeEnd(bool isComplete, IBufferWriter<byte> output)
    {
        if (!_ended && isComplete)
        {
            output.Write<byte>([Version, (byte)FrameState.Closing, 0, 0]);
        }

        _ended = true;
    }

    public void Rest() { }

    private bool TryReadHeader(ref ReadOnlySequence<byte> input)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        input.Slice(0, Math.Min(input.Length, HeaderLength)).CopyTo(header);
        if (header[0] != Version)
        {
            var hint = header[0] is 0x15 or 0x16 ? ", as bare TLS does" : "";
            throw new TunnelException(
                CloseKind.BadFrame,
                $"a SOCKS frame starts with 0x{header[0]:X2}{hint}, not with the version 0x01"
            );
        }

        if (input.Length < HeaderLength)
        {
            return false;
        }

        _peerState = Enum.IsDefined((FrameState)header[1])
            ? (FrameState)header[1]
            : throw new TunnelException(CloseKind.BadFrame, $"a SOCKS frame has the unknown state 0x{header[1]:X2}");
        _remaining = BinaryPrimitives.ReadUInt16BigEndian(header[2..]);
        input = input.Slice(HeaderLength);
        return true;
    }
}
