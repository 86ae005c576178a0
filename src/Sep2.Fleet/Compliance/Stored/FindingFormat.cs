namespace Sep2.Fleet;

/// <summary>Packs findings into about 50 bytes each, without loss. This is a stored format, with the numbers of its enums.</summary>
internal static class FindingFormat
{
    // A number or a time starts with one of these in its two lowest bits.
    private const int Absent = 0;
    private const int Short = 1;
    private const int Whole = 2;

    public static byte[] Pack(IEnumerable<DeviceResult> results) => PackAll(results, (writer, result) =>
        {
            writer.Write(result.Device.Key.Bits);
            writer.Write(result.Device.Id.ToString());
            writer.Write((byte)result.Delivery);
            Write(writer, result.Finding);
        });

    public static List<DeviceResult> UnpackResults(byte[] content) =>
        UnpackAll(content, reader => new DeviceResult(
            new(new(reader.ReadUInt64()), Id<Device>.Unchecked(reader.ReadString())),
            (DeliveryState)reader.ReadByte(),
            ReadFinding(reader)
        ));

    public static byte[] Pack(IEnumerable<KeyValuePair<Key, Finding>> findings) => PackAll(findings, (writer, pair) =>
        {
            writer.Write(pair.Key.Bits);
            Write(writer, pair.Value);
        });

    public static Dictionary<Key, Finding> UnpackByKey(byte[] content) =>
        UnpackAll(content, reader => (new Key(reader.ReadUInt64()), ReadFinding(reader))).ToDictionary();

    private static byte[] PackAll<T>(IEnumerable<T> items, Action<BinaryWriter, T> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var item in items)
        {
            write(writer, item);
        }

        return bytes.ToArray();
    }

    private static List<T> UnpackAll<T>(byte[] content, Func<BinaryReader, T> read)
    {
        var items = new List<T>();
        using var reader = new BinaryReader(new MemoryStream(content));
        while (reader.BaseStream.Position < content.Length)
        {
            items.Add(read(reader));
        }

        return items;
    }

    private static void Write(BinaryWriter writer, Finding finding)
    {
        writer.Write((byte)finding.Verdict);
        Write(writer, finding.Since);
        writer.Write((byte)(finding.Reason ?? 0));
        writer.Write((sbyte)((int?)finding.Point ?? -1));
        Write(writer, finding.FirstComplied);
        Write(writer, finding.AllowedW, finding.MeasuredW, finding.ExcessW, finding.ViolatedSeconds, finding.ExcessWh);
        Write(writer, finding.BeforeW, finding.EnergyWh, finding.EnergySeconds);
        writer.Write7BitEncodedInt(finding.Measured?.Readings ?? 0);
        if (finding.Measured is { } measured)
        {
            writer.Write((byte)measured.Point);
            Write(writer, measured.MinW, measured.MeanW, measured.MaxW);
        }
    }

    private static Finding ReadFinding(BinaryReader reader) =>
        new((Verdict)reader.ReadByte(), ReadTime(reader)!.Value)
        {
            Reason = reader.ReadByte() is > 0 and var reason ? (VerdictReason)reason : null,
            Point = reader.ReadSByte() is >= 0 and var point ? (MeasuringPoint)point : null,
            FirstComplied = ReadTime(reader),
            AllowedW = ReadNumber(reader),
            MeasuredW = ReadNumber(reader),
            ExcessW = ReadNumber(reader)!.Value,
            ViolatedSeconds = ReadNumber(reader)!.Value,
            ExcessWh = ReadNumber(reader)!.Value,
            BeforeW = ReadNumber(reader),
            EnergyWh = ReadNumber(reader)!.Value,
            EnergySeconds = ReadNumber(reader)!.Value,
            Measured = reader.Read7BitEncodedInt() is > 0 and var count ? ReadMeasured(reader, count) : null,
        };

    private static Measured ReadMeasured(BinaryReader reader, int readings) =>
        new(
            (MeasuringPoint)reader.ReadByte(),
            readings,
            ReadNumber(reader)!.Value,
            ReadNumber(reader)!.Value,
            ReadNumber(reader)!.Value
        );

    /// <summary>A number with at most three decimals is short: its sign, and its magnitude in thousandths.</summary>
    private static void Write(BinaryWriter writer, params ReadOnlySpan<double?> numbers)
    {
        foreach (var number in numbers)
        {
            if (number is not { } value)
            {
                writer.Write7BitEncodedInt64(Absent);
                continue;
            }

            var thousandths = Math.Round(Math.Abs(value) * 1000);
            if (thousandths < 1e15 && thousandths / 1000 == Math.Abs(value))
            {
                writer.Write7BitEncodedInt64(((long)thousandths << 3) | (double.IsNegative(value) ? 4L : 0) | Short);
            }
            else
            {
                writer.Write7BitEncodedInt64(Whole);
                writer.Write(value);
            }
        }
    }

    private static double? ReadNumber(BinaryReader reader)
    {
        var head = reader.Read7BitEncodedInt64();
        return (head & 3) switch
        {
            Absent => null,
            Short => double.CopySign((head >> 3) / 1000.0, (head & 4) == 0 ? 1 : -1),
            _ => reader.ReadDouble(),
        };
    }

    /// <summary>A time in whole seconds is short.</summary>
    private static void Write(BinaryWriter writer, DateTimeOffset? time)
    {
        if (time is not { UtcTicks: var ticks })
        {
            writer.Write7BitEncodedInt64(Absent);
        }
        else if (ticks % TimeSpan.TicksPerSecond == 0)
        {
            writer.Write7BitEncodedInt64(((ticks / TimeSpan.TicksPerSecond) << 2) | Short);
        }
        else
        {
            writer.Write7BitEncodedInt64(Whole);
            writer.Write(ticks);
        }
    }

    private static DateTimeOffset? ReadTime(BinaryReader reader)
    {
        var head = reader.Read7BitEncodedInt64();
        return (head & 3) switch
        {
            Absent => null,
            Short => new((head >> 2) * TimeSpan.TicksPerSecond, TimeSpan.Zero),
            _ => new(reader.ReadInt64(), TimeSpan.Zero),
        };
    }
}
