namespace Sep2.Fleet;

/// <summary>Packs intervals into about ten bytes each, since a revision rewrites all that a tariff has to come.</summary>
internal static class PriceFormat
{
    private const decimal Billion = 1_000_000_000m;
    private const decimal Billionth = 0.000_000_001m;

    public static byte[] Pack(IEnumerable<PriceInterval> intervals)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        var before = new PriceInterval(0, 0, null);
        foreach (var interval in intervals)
        {
            WriteSigned(writer, interval.Start - before.End);
            WriteSigned(writer, interval.End - interval.Start);
            WriteSigned(writer, interval.AppliesFrom - interval.Start);
            WriteSigned(writer, interval.Issue.Time - before.Issue.Time);
            WriteSigned(writer, interval.Issue.CreationTime - before.Issue.CreationTime);
            WriteSigned(writer, (interval.CancelledAt ?? 0) - (before.CancelledAt ?? 0));
            writer.Write(interval.Tier);
            WritePrice(writer, interval.Price);
            before = interval;
        }

        return bytes.ToArray();
    }

    public static List<PriceInterval> Unpack(byte[] packed)
    {
        using var reader = new BinaryReader(new MemoryStream(packed));
        var intervals = new List<PriceInterval>();
        var before = new PriceInterval(0, 0, null);
        while (reader.BaseStream.Position < packed.Length)
        {
            var start = before.End + ReadSigned(reader);
            var end = start + ReadSigned(reader);
            var appliesFrom = start + ReadSigned(reader);
            var time = before.Issue.Time + ReadSigned(reader);
            var creationTime = before.Issue.CreationTime + ReadSigned(reader);
            var cancelledAt = (before.CancelledAt ?? 0) + ReadSigned(reader);
            var tier = reader.ReadByte();
            before = new(start, end, ReadPrice(reader), tier)
            {
                AppliesFrom = appliesFrom,
                Issue = new(time, creationTime),
                CancelledAt = cancelledAt == 0 ? null : cancelledAt,
            };
            intervals.Add(before);
        }

        return intervals;
    }

    private static void WritePrice(BinaryWriter writer, Price? price)
    {
        var blocks = price?.Blocks ?? [];
        writer.Write((byte)blocks.Length);
        foreach (var block in blocks)
        {
            WriteSigned(writer, block.FromKWh);
            WriteSigned(writer, (long)(block.Amount * Billion));
        }
    }

    private static Price? ReadPrice(BinaryReader reader)
    {
        var blocks = ImmutableArray.CreateBuilder<PriceBlock>(reader.ReadByte());
        while (blocks.Count < blocks.Capacity)
        {
            blocks.Add(new((uint)ReadSigned(reader), ReadSigned(reader) * Billionth));
        }

        return blocks.Count == 0 ? null : new(blocks.MoveToImmutable());
    }

    private static void WriteSigned(BinaryWriter writer, long number) =>
        writer.Write7BitEncodedInt64((number << 1) ^ (number >> 63));

    private static long ReadSigned(BinaryReader reader)
    {
        var zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }
}
