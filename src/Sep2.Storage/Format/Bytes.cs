using System.Runtime.InteropServices;

namespace Sep2.Storage;

/// <summary>What the binary formats are made of. Bytes and lists have their length in front.</summary>
internal static class Bytes
{
    // A writer and its buffer cost more than most of what is written.
    [ThreadStatic]
    private static BinaryWriter? _spare;

    public static byte[] Of(Action<BinaryWriter> write)
    {
        const int LargestSpare = 512 << 10;
        var writer = _spare ?? new(new MemoryStream());
        _spare = null;
        var stream = (MemoryStream)writer.BaseStream;
        write(writer);
        var bytes = stream.ToArray();
        stream.SetLength(0);
        _spare = stream.Capacity <= LargestSpare ? writer : null;
        return bytes;
    }

    public static BinaryReader Reader(ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out var array)
            ? new(new MemoryStream(array.Array!, array.Offset, array.Count))
            : new(new MemoryStream(bytes.ToArray()));

    /// <summary>The count or length that the bytes begin with: seven bits to a byte, lowest first.</summary>
    public static (int Value, int Size) LeadingNumberOf(ReadOnlySpan<byte> bytes)
    {
        var (value, size) = (0, 0);
        do
        {
            value |= (bytes[size] & 0x7F) << (7 * size);
        } while (bytes[size++] >= 0x80);
        return (value, size);
    }

    public static bool HasMore(this BinaryReader reader) => reader.BaseStream.Position < reader.BaseStream.Length;

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static List<T> ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new List<T>();
        for (var left = reader.Read7BitEncodedInt(); left > 0; left--)
        {
            items.Add(read());
        }

        return items;
    }

    /// <summary>A number near zero takes one byte, whatever its sign.</summary>
    public static void WriteSigned(this BinaryWriter writer, long number) =>
        writer.Write7BitEncodedInt64((number << 1) ^ (number >> 63));

    public static long ReadSigned(this BinaryReader reader)
    {
        var zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    public static Key ReadKey(this BinaryReader reader) => new(reader.ReadUInt64());

    public static void WriteSized(this BinaryWriter writer, byte[] bytes)
    {
        writer.Write7BitEncodedInt(bytes.Length);
        writer.Write(bytes);
    }

    public static byte[] ReadSized(this BinaryReader reader)
    {
        var length = reader.Read7BitEncodedInt();
        var bytes = new byte[
            length >= 0 ? Math.Min(length, 1 << 20) : throw new InvalidDataException("it has a negative length")
        ];
        reader.ReadExactly(bytes);

        // The length may lie, so memory grows only with what is really there.
        for (int read; (read = bytes.Length) < length; )
        {
            Array.Resize(ref bytes, (int)Math.Min(length, 2L * read));
            reader.ReadExactly(bytes.AsSpan(read));
        }

        return bytes;
    }

    public static string ReadText(this BinaryReader reader) => System.Text.Encoding.UTF8.GetString(reader.ReadSized());

    public static DateTimeOffset ReadTime(this BinaryReader reader) =>
        reader.ReadInt64() is >= 0 and var ticks && ticks <= DateTimeOffset.MaxValue.UtcTicks
            ? new(ticks, TimeSpan.Zero)
            : throw new InvalidDataException("it has a time outside the calendar");
}
