using System.Buffers.Binary;
using System.Text;

namespace Sep2.Iec61850;

/// <summary>The ASN.1 types Data and AccessResult of ISO 9506.</summary>
internal static class DataCodec
{
    public const int MaxNesting = 24;

    public static MmsValue[] ReadList(BerReader list, int depth = 0)
    {
        if (depth > MaxNesting)
        {
            throw new MalformedException($"data is nested more than {MaxNesting} deep");
        }

        var count = 0;
        for (var counter = list; counter.HasMore; count++)
        {
            counter.Next(out _);
        }

        var values = new MmsValue[count];
        for (var i = 0; i < count; i++)
        {
            var content = list.Next(out var tag);
            values[i] = Read(tag, content, depth);
        }

        return values;
    }

    public static void WriteList(BerWriter writer, byte tag, IReadOnlyList<MmsValue> values)
    {
        using var list = writer.Open(tag);
        for (var i = 0; i < values.Count; i++)
        {
            Write(writer, values[i]);
        }
    }

    public static void Write(BerWriter writer, MmsValue value)
    {
        var tag = (byte)(0x80 | (int)value.Kind);
        Span<byte> raw = stackalloc byte[8];
        BinaryPrimitives.WriteInt64BigEndian(raw, value.Raw);
        switch (value.Kind)
        {
            case MmsKind.Array or MmsKind.Structure:
                WriteList(writer, (byte)(tag | 0x20), value.Items);
                break;
            case MmsKind.BitString:
                writer.Bytes(tag, [(byte)(-value.Raw & 7), .. value.Octets]);
                break;
            case MmsKind.FloatingPoint:
                // The first octet is the width of the exponent.
                using (writer.Open(tag))
                {
                    writer.Raw(value.Content is null ? (byte)8 : (byte)11);
                    writer.Raw(value.Content is null ? raw[4..] : raw);
                }

                break;
            case MmsKind.OctetString or MmsKind.UnicodeString:
                writer.Bytes(tag, value.Content is string text ? Encoding.UTF8.GetBytes(text) : value.Octets);
                break;
            case MmsKind.VisibleString:
                writer.Text(tag, value.Text);
                break;
            case MmsKind.UtcTime or MmsKind.BinaryTime:
                writer.Bytes(tag, value.Kind == MmsKind.UtcTime ? raw : raw[2..]);
                break;
            default:
                writer.Integer(tag, value.Raw);
                break;
        }
    }

    public static int SizeOf(MmsValue value)
    {
        var writer = new BerWriter();
        Write(writer, value);
        return writer.Length;
    }

    private static MmsValue Read(byte tag, BerReader content, int depth) =>
        (tag, content.Rest.Length) switch
        {
            (0x80, _) => new(MmsKind.Failure, content.AsInt32()),
            (0xA1 or 0xA2, _) => new((MmsKind)(tag & 0x1F), 0, ReadList(content, depth + 1)),
            (0x83, _) => MmsValue.Of(content.AsBoolean()),
            (0x84, > 0 and var length) when content.Rest[0] < 8 && (length > 1 || content.Rest[0] == 0) => new(
                MmsKind.BitString,
                ((length - 1) * 8) - content.Rest[0],
                content.Rest[1..].ToArray()
            ),
            (0x85, _) => MmsValue.Signed(content.AsInteger()),

            // Devices leave out the zero octet in front of a high first bit.
            (0x86, _) => MmsValue.Unsigned(content.AsInteger(signed: false)),
            (0x87, 5) => MmsValue.Float32(BinaryPrimitives.ReadSingleBigEndian(content.Rest[1..])),
            (0x87, 9) => MmsValue.Float64(BinaryPrimitives.ReadDoubleBigEndian(content.Rest[1..])),
            (0x89, _) => MmsValue.Of(content.Rest.ToArray()),
            (0x8A, _) => MmsValue.Of(Encoding.Latin1.GetString(content.Rest)),
            (0x8C, 4 or 6) => new(
                MmsKind.BinaryTime,
                content.AsInteger(signed: false) << (content.Rest.Length == 4 ? 16 : 0)
            ),
            (0x90, _) => new(MmsKind.UnicodeString, 0, Encoding.UTF8.GetString(content.Rest)),
            (0x91, 8) => new(MmsKind.UtcTime, BinaryPrimitives.ReadInt64BigEndian(content.Rest)),
            (0x84 or 0x87 or 0x8C or 0x91, var length) => throw new MalformedException(
                $"a value of the kind {(MmsKind)(tag & 0x1F)} has {length} octets"
            ),

            // IEC 61850 uses no other kind. The neighbours of such a value stay usable.
            _ => MmsValue.Of(DataAccessError.TypeUnsupported),
        };
}
