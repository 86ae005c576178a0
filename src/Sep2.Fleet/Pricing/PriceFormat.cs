namespace Sep2.Fleet;

/// <summary>
/// Packs intervals into about four bytes each, since a revision rewrites all that a tariff has to come. Each is a byte
/// with the number of its blocks, then its times unless it simply follows the one before, and then its blocks.
/// </summary>
internal static class PriceFormat
{
    private const byte HasTimes = 0x80;
    private const int ScaleBits = 4;
    private const byte FinestScale = 9;
    private const decimal FinestPerUnit = 1_000_000_000m;

    private static readonly PriceInterval Origin = new(0, 0, null);

    public static byte[] Pack(IEnumerable<PriceInterval> intervals)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        var before = Origin;
        foreach (var interval in intervals)
        {
            var blocks = interval.Price?.Blocks ?? [];
            var follows = Follows(interval, before);
            writer.Write((byte)(blocks.Length | (follows ? 0 : HasTimes)));
            if (!follows)
            {
                WriteTimes(writer, interval, before);
            }

            WriteBlocks(writer, blocks);
            before = interval;
        }

        return bytes.ToArray();
    }

    public static List<PriceInterval> Unpack(byte[] packed)
    {
        using var bytes = new MemoryStream(packed);
        using var reader = new BinaryReader(bytes);
        var intervals = new List<PriceInterval>();
        var before = Origin;
        while (bytes.ReadByte() is >= 0 and var head)
        {
            var blockCount = head & ~HasTimes;
            before =
                (head & HasTimes) == 0
                    ? Following(before, ReadPrice(reader, blockCount))
                    : ReadTimes(reader, before) with
                    {
                        Price = ReadPrice(reader, blockCount),
                    };
            intervals.Add(before);
        }

        return intervals;
    }

    private static bool Follows(PriceInterval interval, PriceInterval before) =>
        interval.Start == before.End
        && interval.AppliesFrom == interval.Start
        && interval.End - interval.Start == before.End - before.Start
        && interval.Issue == before.Issue
        && interval.CancelledAt == before.CancelledAt
        && interval.Tier == before.Tier;

    private static PriceInterval Following(PriceInterval before, Price? price) =>
        new(before.End, before.End + (before.End - before.Start), price, before.Tier)
        {
            Issue = before.Issue,
            CancelledAt = before.CancelledAt,
        };

    private static void WriteTimes(BinaryWriter writer, PriceInterval interval, PriceInterval before)
    {
        WriteSigned(writer, interval.Start - before.End);
        WriteSigned(writer, interval.End - interval.Start);
        writer.Write(interval.Tier);
        WriteSigned(writer, interval.AppliesFrom - interval.Start);
        WriteSigned(writer, interval.Issue.Time - before.Issue.Time);
        WriteSigned(writer, interval.Issue.CreationTime - before.Issue.CreationTime);
        WriteSigned(writer, (interval.CancelledAt ?? 0) - (before.CancelledAt ?? 0));
    }

    private static PriceInterval ReadTimes(BinaryReader reader, PriceInterval before)
    {
        var start = before.End + ReadSigned(reader);
        var end = start + ReadSigned(reader);
        var tier = reader.ReadByte();
        var appliesFrom = start + ReadSigned(reader);
        var time = before.Issue.Time + ReadSigned(reader);
        var creationTime = before.Issue.CreationTime + ReadSigned(reader);
        var cancelledAt = (before.CancelledAt ?? 0) + ReadSigned(reader);
        return new(start, end, null, tier)
        {
            AppliesFrom = appliesFrom,
            Issue = new(time, creationTime),
            CancelledAt = cancelledAt == 0 ? null : cancelledAt,
        };
    }

    /// <summary>The first block starts at zero, so its start is left out.</summary>
    private static void WriteBlocks(BinaryWriter writer, ImmutableArray<PriceBlock> blocks)
    {
        for (var index = 0; index < blocks.Length; index++)
        {
            if (index > 0)
            {
                WriteSigned(writer, blocks[index].FromKWh);
            }

            WriteAmount(writer, blocks[index].Amount);
        }
    }

    private static Price? ReadPrice(BinaryReader reader, int blockCount)
    {
        Span<PriceBlock> blocks = stackalloc PriceBlock[blockCount];
        for (var index = 0; index < blockCount; index++)
        {
            blocks[index] = new(index == 0 ? 0 : (uint)ReadSigned(reader), ReadAmount(reader));
        }

        return blockCount == 0 ? null : new([.. blocks]);
    }

    /// <summary>Its digits and its scale. Without trailing zeros the digits fit 32 bits, as <see cref="Tariff.WhyNot"/> ensures.</summary>
    private static void WriteAmount(BinaryWriter writer, decimal amount)
    {
        var digits = (long)(amount * FinestPerUnit);
        var scale = FinestScale;
        for (; scale > 0 && digits % 10 == 0; scale--)
        {
            digits /= 10;
        }

        WriteSigned(writer, (digits << ScaleBits) | scale);
    }

    private static decimal ReadAmount(BinaryReader reader)
    {
        var packed = ReadSigned(reader);
        var digits = packed >> ScaleBits;
        return new((int)Math.Abs(digits), 0, 0, isNegative: digits < 0, (byte)(packed & ((1 << ScaleBits) - 1)));
    }

    private static void WriteSigned(BinaryWriter writer, long number) =>
        writer.Write7BitEncodedInt64((number << 1) ^ (number >> 63));

    private static long ReadSigned(BinaryReader reader)
    {
        var zigzag = reader.Read7BitEncodedInt64();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }
}
