namespace Sep2.Iec104;

/// <summary>The two words that carry one schedule entry.</summary>
public readonly record struct ScheduleWords(uint Word1, uint Word2)
{
    private const int DurationShift = 20;
    private const int MinutesPerDay = 1440;

    /// <param name="now">The time tag of word 1, from which the unit will infer the year.</param>
    /// <exception cref="ArgumentException">The unit would read another entry than this one.</exception>
    public static ScheduleWords Encode(ScheduleEntry entry, ScheduleProfile profile, DateTimeOffset now)
    {
        if (
            entry.Start.UtcTicks % TimeSpan.TicksPerMinute != 0
            || entry.Duration.Ticks % TimeSpan.TicksPerMinute != 0
            || entry.Duration <= TimeSpan.Zero
            || entry.Duration > ScheduleEntry.MaxDuration
        )
        {
            throw new ArgumentException(
                "A schedule entry starts on a whole minute and lasts from 1 to 2047 whole minutes."
            );
        }

        if (entry.Percent is not (>= -100 and <= 100))
        {
            throw new ArgumentException($"A schedule entry's power is from -100 to 100 percent, not {entry.Percent}.");
        }

        var minute = (int)(entry.Start - Origin(entry.Start.UtcDateTime.Year, profile)).TotalMinutes;
        if (StartOf(minute, profile, now) != entry.Start)
        {
            throw new ArgumentException(
                $"The start {entry.Start:O} is too far from now: no year is sent, and the unit would infer another."
            );
        }

        var steps = (int)Math.Round(entry.Percent * StepsPerPercent(profile), MidpointRounding.AwayFromZero);
        var power = profile.Sign switch
        {
            ScheduleSign.SignAndMagnitude => Math.Abs(steps) | (steps < 0 ? 0x8000 : 0),
            ScheduleSign.TwosComplement15 => steps & 0x7FFF,
            _ => steps & 0xFFFF,
        };
        var word1 = ((uint)entry.Duration.TotalMinutes << DurationShift) | (uint)minute;
        return new(word1, ((uint)Crc16.OfWord(word1, profile.Crc) << 16) | (uint)power);
    }

    /// <summary>What the unit sends back: the CRC of word 2.</summary>
    public uint Reply(ScheduleProfile profile) => Crc16.OfWord(Word2, profile.Crc);

    public bool IsAnsweredBy(uint reply, ScheduleProfile profile) => IsCrcOf(Word2, reply, profile);

    /// <summary>Returns why the words must be refused, or null and the entry.</summary>
    public string? Decode(ScheduleProfile profile, DateTimeOffset timeTag, out ScheduleEntry entry)
    {
        entry = default;
        if (!IsCrcOf(Word1, Word2 >> 16, profile))
        {
            return $"0x{Word2 >> 16:X4} is not the CRC of word 1, 0x{Word1:X8}";
        }

        if (DecodeInterval(Word1, profile, timeTag, out var interval) is { } fault)
        {
            return fault;
        }

        var (bit15, bit14) = ((Word2 & 0x8000) != 0, (Word2 & 0x4000) != 0);
        if (
            bit15
            && (
                profile.Sign == ScheduleSign.TwosComplement15 || (profile.Sign == ScheduleSign.TwosComplement && !bit14)
            )
        )
        {
            return $"the power 0x{Word2 & 0xFFFF:X4} has bit 15 set, which suggests another sign convention";
        }

        var steps =
            profile.Sign == ScheduleSign.SignAndMagnitude
                ? (int)(Word2 & 0x7FFF) * (bit15 ? -1 : 1)
                : (int)(Word2 << 17) >> 17;
        var percent = steps == 0 ? 0 : (double)steps / StepsPerPercent(profile);
        if (Math.Abs(percent) > 100)
        {
            return $"the power is {percent} percent; check the scale";
        }

        entry = interval with { Percent = percent };
        return null;
    }

    internal static string? DecodeInterval(
        uint word1,
        ScheduleProfile profile,
        DateTimeOffset timeTag,
        out ScheduleEntry interval
    )
    {
        var (duration, minute) = ((int)(word1 >> DurationShift), (int)(word1 & 0xFFFFF));
        var start = StartOf(minute, profile, timeTag);
        interval = new(start.GetValueOrDefault(), TimeSpan.FromMinutes(duration), 0);
        return word1 >> 31 != 0 ? "the test bit of word 1 is set"
            : duration == 0 ? "the duration is zero"
            : start is null ? $"minute {minute} is outside the year"
            : null;
    }

    private static int StepsPerPercent(ScheduleProfile profile) =>
        (profile.Scale == ScheduleScale.WholePercent ? 1 : 100) * (profile.PositiveIsConsumption ? -1 : 1);

    private static bool IsCrcOf(uint word, uint crc, ScheduleProfile profile) =>
        profile.AcceptEitherCrc
            ? crc == Crc16.OfWord(word, ScheduleCrc.DropLeadingZeros)
                || crc == Crc16.OfWord(word, ScheduleCrc.FourOctets)
            : crc == Crc16.OfWord(word, profile.Crc);

    private static DateTimeOffset Origin(int year, ScheduleProfile profile) =>
        new DateTimeOffset(year, 1, 1, 0, 0, 0, TimeSpan.Zero).AddMinutes(
            profile.CountDaysFromOne ? -MinutesPerDay : 0
        );

    private static DateTimeOffset? StartOf(int minute, ScheduleProfile profile, DateTimeOffset timeTag)
    {
        var year = timeTag.UtcDateTime.Year;
        if (profile.Year == ScheduleYear.NearestToTimeTag)
        {
            year = Enumerable
                .Range(year - 1, 3)
                .MinBy(candidate => (Origin(candidate, profile).AddMinutes(minute) - timeTag).Duration());
        }

        var start = Origin(year, profile).AddMinutes(minute);
        return start.Year == year ? start : null;
    }
}
