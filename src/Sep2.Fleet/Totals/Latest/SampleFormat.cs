namespace Sep2.Fleet;

/// <summary>How a <see cref="CheckpointPage"/> holds a series. A usual sample takes under ten bytes.</summary>
internal static class SampleFormat
{
    [Flags]
    private enum Traits : byte
    {
        QualityBits = 3,
        Implausible = 4,
        WholeSeconds = 8,
        WholeValue = 16,
        Absent = 32,
    }

    public static void WriteSamples(this BinaryWriter writer, SeriesSamples held)
    {
        var (quantity, point, phase, statistic, direction, accumulation) = held.Series;
        writer.Write([(byte)quantity, (byte)point, (byte)phase, (byte)statistic, (byte)direction, (byte)accumulation]);
        writer.Write7BitEncodedInt(held.Samples.Count);
        var previousTicks = 0L;
        foreach (var sample in held.Samples)
        {
            Write(writer, sample, ref previousTicks);
        }

        previousTicks = held.Samples.Count > 0 ? held.Samples[0].Ticks : 0;
        Write(writer, held.Before, ref previousTicks);
        Write(writer, held.Last, ref previousTicks);
    }

    public static SeriesSamples ReadSamples(this BinaryReader reader)
    {
        var held = new SeriesSamples(
            new(
                (Quantity)reader.ReadByte(),
                (MeasuringPoint)reader.ReadByte(),
                (Phase)reader.ReadByte(),
                (Statistic)reader.ReadByte(),
                (Direction)reader.ReadByte(),
                (Accumulation)reader.ReadByte()
            )
        );
        var previousTicks = 0L;
        var count = reader.Read7BitEncodedInt();
        held.Samples.Capacity = Math.Clamp(count, 0, byte.MaxValue);
        while (held.Samples.Count < count)
        {
            held.Samples.Add(Read(reader, ref previousTicks) ?? throw new InvalidDataException("A sample is missing."));
        }

        previousTicks = count > 0 ? held.Samples[0].Ticks : 0;
        held.Before = Read(reader, ref previousTicks);
        held.Last = Read(reader, ref previousTicks);
        return held;
    }

    private static void Write(BinaryWriter writer, Sample? written, ref long previousTicks)
    {
        if (written is not { } sample)
        {
            writer.Write((byte)Traits.Absent);
            return;
        }

        var later = sample.Ticks - previousTicks;
        var isWholeSeconds =
            later % TimeSpan.TicksPerSecond == 0 && sample.DurationTicks % TimeSpan.TicksPerSecond == 0;
        var isWholeValue = double.IsInteger(sample.Value) && Math.Abs(sample.Value) < int.MaxValue;
        var unit = isWholeSeconds ? TimeSpan.TicksPerSecond : 1;
        var traits = (Traits)sample.Quality;
        traits |= sample.IsImplausible ? Traits.Implausible : 0;
        traits |= isWholeSeconds ? Traits.WholeSeconds : 0;
        traits |= isWholeValue ? Traits.WholeValue : 0;
        writer.Write((byte)traits);
        writer.Write7BitEncodedInt64(later / unit);
        writer.Write7BitEncodedInt64(sample.DurationTicks / unit);
        if (isWholeValue)
        {
            writer.Write((int)sample.Value);
        }
        else
        {
            writer.Write(sample.Value);
        }

        previousTicks = sample.Ticks;
    }

    private static Sample? Read(BinaryReader reader, ref long previousTicks)
    {
        var traits = (Traits)reader.ReadByte();
        if (traits.HasFlag(Traits.Absent))
        {
            return null;
        }

        var unit = traits.HasFlag(Traits.WholeSeconds) ? TimeSpan.TicksPerSecond : 1;
        previousTicks += reader.Read7BitEncodedInt64() * unit;
        return new Sample(
            previousTicks,
            reader.Read7BitEncodedInt64() * unit,
            traits.HasFlag(Traits.WholeValue) ? reader.ReadInt32() : reader.ReadDouble(),
            (Quality)(traits & Traits.QualityBits),
            traits.HasFlag(Traits.Implausible)
        );
    }
}
