using System.Globalization;

namespace Sep2.Storage;

/// <summary>One hour of one series, under a key that sorts by device, series and time, so that no other index is needed.</summary>
internal static class ReadingChunk
{
    private const byte HasValue = 1;
    private const byte HasSent = 2;

    public static string FolderOf(Key device) => $"{device}/";

    public static string FolderOf(Key device, Series series) => $"{device}/{NumberOf(series):x6}/";

    public static string KeyOf(Key device, Series series, DateTimeOffset time) =>
        $"{FolderOf(device, series)}{time.UtcTicks / TimeSpan.TicksPerHour:x7}";

    public static (Key Device, Series Series, DateTimeOffset Start) Parse(string key)
    {
        var parts = key.Split('/');
        int Hex(int index) => int.Parse(parts[index], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        return (Key.Parse(parts[0]), SeriesOf(Hex(1)), new(Hex(2) * TimeSpan.TicksPerHour, TimeSpan.Zero));
    }

    /// <summary>One hexadecimal digit for each part.</summary>
    public static int NumberOf(Series series) =>
        ((int)series.Quantity << 20)
        | ((int)series.Point << 16)
        | ((int)series.Phase << 12)
        | ((int)series.Statistic << 8)
        | ((int)series.Direction << 4)
        | (int)series.Accumulation;

    public static Series SeriesOf(int number)
    {
        int Digit(int place) => (number >> (4 * place)) & 0xF;
        return new(
            (Quantity)Digit(5),
            (MeasuringPoint)Digit(4),
            (Phase)Digit(3),
            (Statistic)Digit(2),
            (Direction)Digit(1),
            (Accumulation)Digit(0)
        );
    }

    /// <summary>The newest of each series, in the order of the series.</summary>
    public static IReadOnlyList<DeviceReading> Newest(IEnumerable<DeviceReading> readings) =>
        [
            .. readings
                .GroupBy(found => found.Series)
                .OrderBy(same => NumberOf(same.Key))
                .Select(same => same.MaxBy(found => found.Reading.Time)!),
        ];

    /// <summary>One series as queries give it, oldest first. An interval stands in for a raw reading of its time.</summary>
    /// <param name="waiting">What is not yet merged into <paramref name="raw"/>, in the order of its arrival.</param>
    public static List<Reading> Combined(
        IEnumerable<Reading> intervals,
        IEnumerable<Reading> waiting,
        IEnumerable<Reading> raw,
        int limit
    ) =>
        [
            .. intervals
                .Concat(waiting.Reverse())
                .UnionBy(raw, reading => reading.Time)
                .OrderBy(reading => reading.Time)
                .Take(limit),
        ];

    /// <summary>The chunk with the readings added, each replacing any for the same time.</summary>
    public static byte[] Merge(byte[]? chunk, IEnumerable<Reading> added) => Encode(Merged(chunk, added));

    /// <inheritdoc cref="Merge"/>
    public static IEnumerable<Reading> Merged(byte[]? chunk, IEnumerable<Reading> added) =>
        added
            .Reverse()
            .Concat(Decode(chunk ?? []))
            .DistinctBy(reading => reading.Time)
            .OrderBy(reading => reading.Time);

    public static byte[] Encode(IEnumerable<Reading> readings)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var reading in readings)
        {
            Write(writer, reading);
        }

        return bytes.ToArray();
    }

    public static IEnumerable<Reading> Decode(byte[] chunk)
    {
        using var reader = new BinaryReader(new MemoryStream(chunk));
        while (reader.BaseStream.Position < chunk.Length)
        {
            yield return Read(reader);
        }
    }

    public static void Write(BinaryWriter writer, Reading reading)
    {
        writer.Write(reading.Time.UtcTicks);
        writer.Write7BitEncodedInt64(reading.Duration.Ticks);
        writer.Write(StoredQuality.Of(reading));
        writer.Write((byte)((reading.Value is null ? 0 : HasValue) | (reading.Sent is null ? 0 : HasSent)));
        if (reading.Value is { } value)
        {
            writer.Write(value);
        }

        if (reading.Sent is { } sent)
        {
            writer.Write7BitEncodedInt64(sent.Value);
            writer.Write(sent.Multiplier);
        }
    }

    public static Reading Read(BinaryReader reader)
    {
        var time = reader.ReadTime();
        var duration = new TimeSpan(reader.Read7BitEncodedInt64());
        var (quality, flags) = (reader.ReadByte(), reader.ReadByte());
        double? value = (flags & HasValue) != 0 ? reader.ReadDouble() : null;
        SentValue? sent = (flags & HasSent) != 0 ? new(reader.Read7BitEncodedInt64(), reader.ReadSByte()) : null;
        return new Reading(time, duration, value, default, sent).WithStoredQuality(quality);
    }
}
