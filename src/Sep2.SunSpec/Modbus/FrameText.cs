using System.Buffers.Binary;

namespace Sep2.SunSpec;

/// <summary>Modbus frames for people to read.</summary>
public static class FrameText
{
    /// <param name="header">At least six octets.</param>
    public static int LengthOf(ReadOnlySpan<byte> header) => 6 + BinaryPrimitives.ReadUInt16BigEndian(header[4..]);

    public static string Describe(ReadOnlySpan<byte> frame, bool isRequest) =>
        frame.Length < 9
            ? "not a Modbus frame"
            : $"unit {frame[6]}: "
                + (frame[7], frame[8..].ToArray()) switch
                {
                    (>= Frame.ExceptionBit, [var code, ..]) =>
                        $"exception {code} to function {frame[7] - Frame.ExceptionBit}",
                    (Frame.ReadHolding or Frame.ReadInput, [_, _, _, _] data) when isRequest =>
                        $"read {Word(data, 2)} registers at {Word(data, 0)}",
                    (Frame.ReadHolding or Frame.ReadInput, [_, .. var values]) => $"registers {Words(values)}",
                    (Frame.WriteSingle, [_, _, _, _] data) =>
                        $"{(isRequest ? "write" : "wrote")} {Word(data, 2)} at {Word(data, 0)}",
                    (Frame.WriteMultiple, [_, _, _, _] data) => $"wrote {Word(data, 2)} registers at {Word(data, 0)}",
                    (Frame.WriteMultiple, [_, _, _, _, _, .. var values] data) =>
                        $"write {Words(values)} at {Word(data, 0)}",
                    var (function, _) => $"function {function}",
                };

    /// <returns>Null while more octets are needed to tell.</returns>
    public static int? RtuLengthOf(ReadOnlySpan<byte> start, bool isRequest) =>
        isRequest ? RtuFrame.RequestLength(start) : RtuFrame.ReplyLength(start);

    public static string DescribeRtu(ReadOnlySpan<byte> frame, bool isRequest) =>
        RtuFrame.IsIntact(frame)
            ? Describe(new Frame(0, frame[0], frame[1..^2].ToArray()).ToOctets(), isRequest)
            : "not a Modbus RTU frame, or one with a wrong CRC";

    private static ushort Word(byte[] data, int offset) => BinaryPrimitives.ReadUInt16BigEndian(data.AsSpan(offset));

    private static string Words(byte[] data) =>
        string.Join(' ', Enumerable.Range(0, data.Length / 2).Select(index => Word(data, 2 * index)));
}
