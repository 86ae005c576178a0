namespace Sep2.Storage;

/// <summary>Lists of readings, as <see cref="ReadingPacker"/> writes them.</summary>
internal static class PackedReadings
{
    /// <summary>A run holds readings of one series. Two runs one after the other are a run again.</summary>
    public static byte[] EncodeRun(IReadOnlyCollection<Reading> readings) =>
        Bytes.Of(writer =>
        {
            var packer = new ReadingPacker();
            writer.WriteList(readings, reading => packer.Write(writer, reading));
        });

    /// <summary>Oldest first. Of two readings for one time, the one further back in the run counts.</summary>
    public static List<Reading> DecodeRun(ReadOnlyMemory<byte> run)
    {
        using var reader = Bytes.Reader(run);
        var readings = new List<Reading>();
        while (reader.HasMore())
        {
            var packer = new ReadingPacker();
            readings = ReadingChunk.Merged(readings, reader.ReadList(() => packer.Read(reader)));
        }

        return readings;
    }

    /// <summary>Writes readings of any devices and series, in their order.</summary>
    public static void WriteReadings(this BinaryWriter writer, IReadOnlyCollection<DeviceReading> readings)
    {
        var packer = new ReadingPacker();
        Key? device = null;
        writer.WriteList(readings, found =>
        {
            // The lowest bit says that another device's key follows.
            var isAnotherDevice = found.Device != device;
            writer.Write7BitEncodedInt((ReadingChunk.NumberOf(found.Series) << 1) | (isAnotherDevice ? 1 : 0));
            if (isAnotherDevice)
            {
                device = found.Device;
                writer.Write(found.Device.Bits);
            }

            packer.Write(writer, found.Reading);
        });
    }

    public static List<DeviceReading> ReadReadings(this BinaryReader reader)
    {
        var packer = new ReadingPacker();
        var device = default(Key);
        return reader.ReadList(() =>
        {
            var number = reader.Read7BitEncodedInt();
            if ((number & 1) != 0)
            {
                device = reader.ReadKey();
            }

            return new DeviceReading(device, ReadingChunk.SeriesOf(number >> 1), packer.Read(reader));
        });
    }
}
