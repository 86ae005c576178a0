using System.Buffers;
using System.Buffers.Binary;

namespace Sep2.Iec104;

/// <summary>The six octets that start every frame.</summary>
internal static class Apci
{
    public const byte Start = 0x68;
    public const int Size = 6;
    public const int MinLength = 4;
    public const int MaxLength = 253;
    public const int SequenceMask = 0x7FFF;

    public const byte Supervisory = 0x01;
    public const byte StartAct = 0x07;
    public const byte StartCon = 0x0B;
    public const byte StopAct = 0x13;
    public const byte StopCon = 0x23;
    public const byte TestAct = 0x43;
    public const byte TestCon = 0x83;

    public static int SendSequence(ReadOnlySpan<byte> frame) =>
        BinaryPrimitives.ReadUInt16LittleEndian(frame[2..]) >> 1;

    public static int ReceiveSequence(ReadOnlySpan<byte> frame) =>
        BinaryPrimitives.ReadUInt16LittleEndian(frame[4..]) >> 1;

    public static void Write(
        IBufferWriter<byte> output,
        int control,
        int acknowledged,
        ReadOnlySpan<byte> asdu,
        FrameTrace? trace
    )
    {
        var frame = output.GetSpan(Size + asdu.Length)[..(Size + asdu.Length)];
        (frame[0], frame[1]) = (Start, (byte)(MinLength + asdu.Length));
        BinaryPrimitives.WriteUInt16LittleEndian(frame[2..], (ushort)control);
        BinaryPrimitives.WriteUInt16LittleEndian(frame[4..], (ushort)(acknowledged << 1));
        asdu.CopyTo(frame[Size..]);
        trace?.Invoke(true, frame);
        output.Advance(frame.Length);
    }
}
