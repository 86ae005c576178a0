using System.Buffers.Binary;

namespace Sep2.Iec104;

/// <summary>An application service data unit, kept as octets so that a reply can mirror any type exactly.</summary>
internal readonly struct Asdu(byte[] bytes)
{
    public const int HeaderSize = 6;
    public const int MaxSize = 249;
    public const int MaxObjects = 127;
    private const byte SequenceBit = 0x80;
    private const byte NegativeBit = 0x40;
    private const byte TestBit = 0x80;

    public byte[] Bytes => bytes;

    public TypeId Type => (TypeId)bytes[0];

    public int Count => bytes[1] & MaxObjects;

    /// <summary>SQ=1: one address, then elements at consecutive addresses.</summary>
    public bool IsSequence => (bytes[1] & SequenceBit) != 0;

    public Cause Cause => (Cause)(bytes[2] & 0x3F);

    public bool IsNegative => (bytes[2] & NegativeBit) != 0;

    public bool IsTest => (bytes[2] & TestBit) != 0;

    public byte Originator => bytes[3];

    public CommonAddress Station => new(BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(4)));

    /// <summary>A header with room for the objects, which the caller fills in.</summary>
    public static Asdu Allocate(
        TypeId type,
        Cause cause,
        CommonAddress station,
        byte originator,
        int count = 1,
        bool sequence = false
    )
    {
        var bytes = new byte[SizeOf(type.ElementSize().GetValueOrDefault(), count, sequence)];
        (bytes[0], bytes[1], bytes[2], bytes[3]) = (
            (byte)type,
            (byte)(count | (sequence ? SequenceBit : 0)),
            (byte)cause,
            originator
        );
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(4), station.Value);
        return new(bytes);
    }

    /// <summary>Why the octets cannot be read, or null. Of an unknown type only the header is checked.</summary>
    public string? FindFault()
    {
        if (bytes.Length < HeaderSize)
        {
            return $"an ASDU of {bytes.Length} octets is shorter than its header";
        }

        if (Type.ElementSize() is not { } size)
        {
            return null;
        }

        var expected = Count == 0 ? HeaderSize : SizeOf(size, Count, IsSequence);
        if (bytes.Length != expected)
        {
            return $"{Type} with {Count} objects has {bytes.Length} octets instead of {expected}; check the address and cause sizes";
        }

        return IsSequence && Count > 0 && AddressAt(0).Value + Count - 1 > ObjectAddress.MaxValue
            ? $"a sequence of {Type} runs past the last object address"
            : null;
    }

    public ObjectAddress AddressAt(int index) =>
        IsSequence
            ? new(ObjectAddress.Read(bytes.AsSpan(HeaderSize)).Value + index)
            : ObjectAddress.Read(
                bytes.AsSpan(HeaderSize + (index * (ObjectAddress.Size + Type.ElementSize().GetValueOrDefault())))
            );

    public Span<byte> ElementAt(int index)
    {
        var size = Type.ElementSize().GetValueOrDefault();
        return bytes.AsSpan(
            HeaderSize + ObjectAddress.Size + (index * (IsSequence ? size : ObjectAddress.Size + size)),
            size
        );
    }

    public Asdu Mirror(Cause cause, bool negative = false, CommonAddress? station = null)
    {
        var copy = bytes.AsSpan().ToArray();
        copy[2] = (byte)((bytes[2] & TestBit) | (negative ? NegativeBit : 0) | (int)cause);
        BinaryPrimitives.WriteUInt16LittleEndian(copy.AsSpan(4), (station ?? Station).Value);
        return new(copy);
    }

    public Asdu Refuse(Refusal refusal) =>
        Mirror(
            refusal != Refusal.Declined ? (Cause)refusal
                : Cause == Cause.Deactivation ? Cause.DeactivationConfirmation
                : Cause.ActivationConfirmation,
            negative: true
        );

    private static int SizeOf(int element, int count, bool sequence) =>
        HeaderSize + (count * element) + (ObjectAddress.Size * (sequence ? 1 : count));
}
