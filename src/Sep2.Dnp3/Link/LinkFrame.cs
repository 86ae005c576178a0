using System.Buffers.Binary;

namespace Sep2.Dnp3;

/// <summary>The function of a frame, together with the bit that says whether it asks or answers.</summary>
internal enum LinkFunction : byte
{
    Ack = 0x00,
    Nack = 0x01,
    LinkStatus = 0x0B,
    NotSupported = 0x0F,
    ResetLinkStates = 0x40,
    TestLinkStates = 0x42,
    ConfirmedUserData = 0x43,
    UnconfirmedUserData = 0x44,
    RequestLinkStatus = 0x49,
}

/// <summary>One frame of the link layer, without its CRCs.</summary>
internal readonly ref struct LinkFrame(
    byte control,
    LinkAddress destination,
    LinkAddress source,
    ReadOnlySpan<byte> data
)
{
    public const int HeaderSize = 10;
    public const int BlockSize = 16;
    public const int MaxData = 250;
    public const int MaxSize = 292;

    /// <summary>The length octet also counts the control octet and the addresses.</summary>
    public const int LengthWithoutData = 5;

    public const byte FromMaster = 0x80;

    public static ReadOnlySpan<byte> Start => [0x05, 0x64];

    public LinkAddress Destination => destination;

    public LinkAddress Source => source;

    public ReadOnlySpan<byte> Data { get; } = data;

    public LinkFunction Function => (LinkFunction)(control & 0x4F);

    public bool IsFromMaster => (control & FromMaster) != 0;

    public bool IsPrimary => (control & 0x40) != 0;

    /// <summary>The frame count bit, which alternates so that a repeated frame is known.</summary>
    public bool CountBit => (control & 0x20) != 0;

    public bool IsCountBitValid => (control & 0x10) != 0;

    public static int SizeOf(int dataLength) =>
        HeaderSize + dataLength + (Crc.Size * ((dataLength + BlockSize - 1) / BlockSize));

    /// <returns>The octets written.</returns>
    public int WriteTo(Span<byte> octets)
    {
        Start.CopyTo(octets);
        octets[2] = (byte)(LengthWithoutData + Data.Length);
        octets[3] = control;
        BinaryPrimitives.WriteUInt16LittleEndian(octets[4..], destination.Value);
        BinaryPrimitives.WriteUInt16LittleEndian(octets[6..], source.Value);
        Crc.Seal(octets[..HeaderSize]);

        var size = HeaderSize;
        for (var start = 0; start < Data.Length; start += BlockSize)
        {
            var block = Data.Slice(start, Math.Min(BlockSize, Data.Length - start));
            block.CopyTo(octets[size..]);
            Crc.Seal(octets.Slice(size, block.Length + Crc.Size));
            size += block.Length + Crc.Size;
        }

        return size;
    }
}
