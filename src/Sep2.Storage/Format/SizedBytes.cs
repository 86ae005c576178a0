namespace Sep2.Storage;

/// <summary>Bytes with their length in front.</summary>
internal static class SizedBytes
{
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
