namespace Sep2.Storage;

/// <summary>
/// Writes or reads a row of readings, each as its difference from the one before. A regular reading from a 2030.5
/// device takes about seven bytes, and nothing is rounded.
/// </summary>
internal sealed class ReadingPacker
{
    // The first byte of a reading is its StoredQuality, with these in the bits that are free there.
    private const int ValueForm = 0x0C;
    private const int ValueIsSent = 0x04;
    private const int ValueIsSentNegated = 0x08;
    private const int ValueFollows = 0x0C;
    private const int HasSent = 0x20;
    private const int DurationFollows = 0x40;
    private const int TimeIsInTicks = 0x80;

    // Stored values depend on these being exact, which a power function does not promise on every platform.
    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

    private long _time;
    private long _duration;

    public void Write(BinaryWriter writer, Reading reading)
    {
        var step = reading.Time.UtcTicks - _time;
        var isInTicks = step % TimeSpan.TicksPerSecond != 0;
        var hasNewDuration = reading.Duration.Ticks != _duration;
        var form = FormOf(reading);
        var flags =
            form
            | (reading.Sent is null ? 0 : HasSent)
            | (hasNewDuration ? DurationFollows : 0)
            | (isInTicks ? TimeIsInTicks : 0);
        _time = reading.Time.UtcTicks;
        _duration = reading.Duration.Ticks;

        writer.Write((byte)(StoredQuality.Of(reading) | flags));
        writer.WriteSigned(isInTicks ? step : step / TimeSpan.TicksPerSecond);
        if (hasNewDuration)
        {
            writer.WriteSigned(_duration);
        }

        if (reading.Sent is { } sent)
        {
            writer.WriteSigned(sent.Value);
            writer.Write(sent.Multiplier);
        }

        if (form == ValueFollows)
        {
            writer.Write(reading.Value!.Value);
        }
    }

    public Reading Read(BinaryReader reader)
    {
        var first = reader.ReadByte();
        _time += reader.ReadSigned() * ((first & TimeIsInTicks) != 0 ? 1 : TimeSpan.TicksPerSecond);
        if ((first & DurationFollows) != 0)
        {
            _duration = reader.ReadSigned();
        }

        SentValue? sent = (first & HasSent) != 0 ? new(reader.ReadSigned(), reader.ReadSByte()) : null;
        var value = (first & ValueForm) switch
        {
            ValueIsSent => Scaled(sent),
            ValueIsSentNegated => -Scaled(sent),
            ValueFollows => reader.ReadDouble(),
            _ => null,
        };
        var quality = first & ~(ValueForm | HasSent | DurationFollows | TimeIsInTicks);
        return new Reading(new(_time, TimeSpan.Zero), new(_duration), value, default, sent).WithStoredQuality(quality);
    }

    private static int FormOf(Reading reading)
    {
        if (reading.Value is not { } value)
        {
            return 0;
        }

        bool IsExactly(double? other) =>
            other is { } number && BitConverter.DoubleToInt64Bits(number) == BitConverter.DoubleToInt64Bits(value);

        var scaled = Scaled(reading.Sent);
        if (IsExactly(scaled))
        {
            return ValueIsSent;
        }

        return IsExactly(-scaled) ? ValueIsSentNegated : ValueFollows;
    }

    private static double? Scaled(SentValue? sent) =>
        sent switch
        {
            { Multiplier: >= 0 and <= 9 } whole => whole.Value * PowersOfTen[whole.Multiplier],
            { Multiplier: >= -9 and < 0 } fraction => fraction.Value / PowersOfTen[-fraction.Multiplier],
            _ => null,
        };
}
