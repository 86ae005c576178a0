using System.Buffers;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Sep2.SunSpec;

/// <summary>One Modbus TCP message: the MBAP header's fields, and a PDU of at least its function code.</summary>
internal readonly record struct Frame(ushort Transaction, byte Unit, byte[] Pdu)
{
    public const byte ReadHolding = 3;
    public const byte ReadInput = 4;
    public const byte WriteSingle = 6;
    public const byte WriteMultiple = 16;
    public const byte ExceptionBit = 0x80;
    public const int MaxRead = 125;
    public const int MaxWrite = 123;
    public const int AddressSpace = 65536;
    private const int HeaderSize = 7;
    private const int MaxPduSize = 253;

    /// <summary>The frame is a gateway's word that the unit behind it does not answer.</summary>
    public bool SaysUnitIsOutOfReach =>
        Pdu is [>= ExceptionBit, (byte)ExceptionCode.GatewayPathUnavailable or (byte)ExceptionCode.GatewayTargetSilent];

    /// <summary>Takes a frame off the input, if it holds a whole one.</summary>
    /// <exception cref="ModbusException">The stream is not Modbus TCP; there is no way to find the next frame.</exception>
    public static bool TryRead(ref ReadOnlySequence<byte> input, out Frame frame)
    {
        frame = default;
        if (input.Length < HeaderSize)
        {
            return false;
        }

        Span<byte> header = stackalloc byte[HeaderSize];
        input.Slice(0, HeaderSize).CopyTo(header);
        var size = ReadUInt16BigEndian(header[4..]) - 1;
        if (ReadUInt16BigEndian(header[2..]) != 0 || size is < 1 or > MaxPduSize)
        {
            throw new ModbusException(
                ModbusFault.Closed,
                $"The peer does not speak Modbus TCP, which has protocol 0 and a PDU of 1 to {MaxPduSize} octets: it sent the header {Convert.ToHexString(header)}."
            );
        }

        if (input.Length < HeaderSize + size)
        {
            return false;
        }

        frame = new(ReadUInt16BigEndian(header), header[6], input.Slice(HeaderSize, size).ToArray());
        input = input.Slice(HeaderSize + size);
        return true;
    }

    public static byte[] Octets(params ReadOnlySpan<ushort> words)
    {
        var octets = new byte[words.Length * 2];
        for (var i = 0; i < words.Length; i++)
        {
            WriteUInt16BigEndian(octets.AsSpan(i * 2), words[i]);
        }

        return octets;
    }

    public static ushort[] Words(ReadOnlySpan<byte> octets)
    {
        var words = new ushort[octets.Length / 2];
        for (var i = 0; i < words.Length; i++)
        {
            words[i] = ReadUInt16BigEndian(octets[(i * 2)..]);
        }

        return words;
    }

    public byte[] ToOctets() => [.. Octets(Transaction, 0, (ushort)(Pdu.Length + 1)), Unit, .. Pdu];
}
