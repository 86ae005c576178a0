using System.Buffers.Binary;

namespace Sep2.SunSpec;

/// <summary>Modbus RTU: the unit, the PDU and a CRC. TCP keeps no pauses, so a frame's length follows from its function.</summary>
internal static class RtuFrame
{
    /// <summary>The octets before and after the PDU.</summary>
    private const int Overhead = 3;

    public static byte[] Write(byte unit, byte[] pdu)
    {
        byte[] frame = [unit, .. pdu, 0, 0];
        BinaryPrimitives.WriteUInt16LittleEndian(frame.AsSpan(^2), ModbusCrc.Of(frame.AsSpan(..^2)));
        return frame;
    }

    public static bool IsIntact(ReadOnlySpan<byte> frame) =>
        frame.Length > Overhead && BinaryPrimitives.ReadUInt16LittleEndian(frame[^2..]) == ModbusCrc.Of(frame[..^2]);

    /// <returns>Null while more octets are needed to tell, and 0 if no reply of ours starts like this.</returns>
    public static int? ReplyLength(ReadOnlySpan<byte> start) =>
        start switch
        {
            [_, Frame.ReadHolding or Frame.ReadInput, var count, ..] => Overhead + 2 + count,
            [_, Frame.WriteSingle or Frame.WriteMultiple, ..] => Overhead + 5,
            [_, >= Frame.ExceptionBit, ..] => Overhead + 2,
            { Length: < 3 } => null,
            _ => 0,
        };

    /// <returns>Null while more octets are needed to tell.</returns>
    public static int? RequestLength(ReadOnlySpan<byte> start) =>
        start switch
        {
            [_, Frame.WriteMultiple, _, _, _, _, var count, ..] => Overhead + 6 + count,
            [_, not Frame.WriteMultiple, ..] => Overhead + 5,
            _ => null,
        };
}
