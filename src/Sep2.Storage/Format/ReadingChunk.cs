namespace Sep2.Storage;

/// <summary>Readings of one series, as a backup and format 1 write them, and the rules by which readings replace each other.</summary>
internal static class ReadingChunk
{
    private const byte HasValue = 1;
    private const byte HasSent = 2;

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

    /// <summary>The readings, oldest first, with those added that came later. Each replaces any for the same time.</summary>
    /// <param name="held">Oldest first. It may be changed and returned.</param>
    public static List<Reading> Merged(List<Reading> held, IEnumerable<Reading> added)
    {
        var checkedCount = Math.Max(1, held.Count);
        held.AddRange(added);

        // Readings nearly always come in the order of their times.
        while (checkedCount < held.Count && held[checkedCount - 1].Time < held[checkedCount].Time)
        {
            checkedCount++;
        }

        return checkedCount >= held.Count
            ? held
            : [.. Enumerable.Reverse(held).DistinctBy(reading => reading.Time).OrderBy(reading => reading.Time)];
    }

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
