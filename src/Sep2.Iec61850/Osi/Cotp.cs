using System.Buffers;

namespace Sep2.Iec61850;

/// <summary>A connection request or confirmation of COTP class 0.</summary>
internal sealed record CotpConnect(
    byte Code,
    int SourceReference,
    int DestinationReference,
    int TpduSize,
    byte[] Calling,
    byte[] Called
);

/// <summary>TPKT (RFC 1006) and COTP class 0 (ISO 8073).</summary>
internal static class Cotp
{
    public const byte Request = 0xE0,
        Confirm = 0xD0,
        Disconnect = 0x80,
        Data = 0xF0;

    /// <summary>Class 0 stops at 2,048, but peers propose this and expect it back.</summary>
    public const int MaxTpduSize = 8192;

    private const int TpktHeader = 4,
        DataHeader = 3,
        DefaultTpduSize = 128;

    /// <summary>Takes one TPDU off the input, if all of it has arrived.</summary>
    public static bool TryTake(ref ReadOnlySequence<byte> input, out ReadOnlySpan<byte> tpdu)
    {
        tpdu = default;
        if (input.Length < TpktHeader)
        {
            return false;
        }

        Span<byte> header = stackalloc byte[TpktHeader];
        input.Slice(0, TpktHeader).CopyTo(header);
        var length = (header[2] << 8) | header[3];
        if (header[0] != 3 || length < TpktHeader + DataHeader)
        {
            var hint = header is [0x15 or 0x16, 3, ..] ? "; it looks like TLS" : "";
            throw new MalformedException($"the peer sent {Convert.ToHexString(header)}, which is no TPKT header{hint}");
        }

        if (input.Length < length)
        {
            return false;
        }

        var body = input.Slice(TpktHeader, length - TpktHeader);
        tpdu = body.IsSingleSegment ? body.FirstSpan : body.ToArray();
        input = input.Slice(length);
        return tpdu[0] >= 2 && tpdu[0] < tpdu.Length
            ? true
            : throw new MalformedException("a COTP header has a bad length");
    }

    public static byte CodeOf(ReadOnlySpan<byte> tpdu) => (byte)(tpdu[1] & 0xF0);

    public static ReadOnlySpan<byte> ReadData(ReadOnlySpan<byte> tpdu, out bool last)
    {
        last = tpdu[2] >= 0x80;
        return tpdu[(tpdu[0] + 1)..];
    }

    public static CotpConnect ReadConnect(ReadOnlySpan<byte> tpdu)
    {
        if (tpdu[0] < 6)
        {
            throw new MalformedException("a COTP connection header is cut short");
        }

        var connect = new CotpConnect(
            CodeOf(tpdu),
            (tpdu[4] << 8) | tpdu[5],
            (tpdu[2] << 8) | tpdu[3],
            DefaultTpduSize,
            [],
            []
        );
        for (var rest = tpdu[7..(tpdu[0] + 1)]; !rest.IsEmpty; rest = rest[(2 + rest[1])..])
        {
            if (rest.Length < 2 || rest[1] > Math.Min(rest.Length - 2, 64))
            {
                throw new MalformedException("a COTP parameter has a bad length");
            }

            var value = rest.Slice(2, rest[1]);
            connect = rest[0] switch
            {
                0xC0 when value is [var power] => connect with { TpduSize = 1 << Math.Clamp((int)power, 7, 13) },
                0xC1 => connect with { Calling = value.ToArray() },
                0xC2 => connect with { Called = value.ToArray() },
                _ => connect,
            };
        }

        return connect;
    }

    public static void WriteConnect(IBufferWriter<byte> output, CotpConnect connect)
    {
        byte[] header =
        [
            connect.Code,
            (byte)(connect.DestinationReference >> 8),
            (byte)connect.DestinationReference,
            (byte)(connect.SourceReference >> 8),
            (byte)connect.SourceReference,
            0,
            0xC0,
            1,
            (byte)int.Log2(connect.TpduSize),
            .. Parameter(0xC2, connect.Called),
            .. Parameter(0xC1, connect.Calling),
        ];
        output.Write<byte>([3, 0, 0, (byte)(TpktHeader + 1 + header.Length), (byte)header.Length, .. header]);

        static byte[] Parameter(byte code, byte[] value) => value is [] ? [] : [code, (byte)value.Length, .. value];
    }

    /// <summary>Reason 3 is "address unknown".</summary>
    public static void WriteRefusal(IBufferWriter<byte> output, CotpConnect request) =>
        output.Write<byte>([
            3,
            0,
            0,
            11,
            6,
            Disconnect,
            (byte)(request.SourceReference >> 8),
            (byte)request.SourceReference,
            0,
            0,
            3,
        ]);

    public static void WriteData(IBufferWriter<byte> output, ReadOnlySpan<byte> tsdu, int tpduSize)
    {
        while (!tsdu.IsEmpty)
        {
            var count = Math.Min(tsdu.Length, tpduSize - DataHeader);
            var length = TpktHeader + DataHeader + count;
            output.Write<byte>([
                3,
                0,
                (byte)(length >> 8),
                (byte)length,
                2,
                Data,
                count == tsdu.Length ? (byte)0x80 : (byte)0,
            ]);
            output.Write(tsdu[..count]);
            tsdu = tsdu[count..];
        }
    }
}
