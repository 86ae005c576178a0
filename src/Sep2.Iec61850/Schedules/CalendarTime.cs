namespace Sep2.Iec61850;

/// <summary>A start as setCal gives it: to the minute, with no year and no zone.</summary>
internal sealed record CalendarTime(
    int Occ = 0,
    int OccType = 0,
    int OccPer = 0,
    int WeekDay = 0,
    int Month = 0,
    int Day = 0,
    int Hr = 0,
    int Mn = 0
)
{
    private const int TypeWeekDay = 1,
        TypeDayOfMonth = 3,
        TypeDayOfYear = 4;
    private const int PerHour = 0,
        PerDay = 1,
        PerWeek = 2,
        PerMonth = 3,
        PerYear = 4;

    /// <summary>All zeros. Read literally that is every full hour, but it is also what a device starts with.</summary>
    public static CalendarTime Unset { get; } = new();

    public bool IsDated => Month > 0 && Day > 0;

    public static CalendarTime Read(MmsType type, MmsValue value)
    {
        return new(
            Get("occ"),
            Get("occType"),
            Get("occPer"),
            Get("weekDay"),
            Get("month"),
            Get("day"),
            Get("hr"),
            Get("mn")
        );

        int Get(string member) => (int)(type.Pick(value, member)?.Raw ?? 0);
    }

    /// <summary>The pattern of a repeating start, and otherwise its date.</summary>
    public static CalendarTime Of(ScheduleStart start, TimeZoneInfo zone)
    {
        var time = TimeZoneInfo.ConvertTime(start.Time, zone);
        var daily = new CalendarTime(OccPer: PerDay, Hr: time.Hour, Mn: time.Minute);
        return (start.Period.TotalHours, start.PeriodMonths) switch
        {
            (1, _) => new(Occ: 1, Mn: time.Minute),
            (24, _) => daily,
            (7 * 24, _) => daily with
            {
                OccType = TypeWeekDay,
                OccPer = PerWeek,
                WeekDay = (((int)time.DayOfWeek + 6) % 7) + 1,
            },
            (_, 1) => daily with { OccType = TypeDayOfMonth, OccPer = PerMonth, Day = time.Day },
            _ => daily with { OccType = TypeDayOfYear, OccPer = PerYear, Month = time.Month, Day = time.Day },
        };
    }

    public MmsValue Write(MmsType type) =>
        MmsValue.Structure([
            .. type.Members.Select(member =>
                member.Type.FromNumber(
                    member.Name switch
                    {
                        "occ" => Occ,
                        "occType" => OccType,
                        "occPer" => OccPer,
                        "weekDay" => WeekDay,
                        "month" => Month,
                        "day" => Day,
                        "hr" => Hr,
                        "mn" => Mn,
                        _ => 0,
                    }
                )
            ),
        ]);

    /// <summary>The date in the year that puts it nearest to <paramref name="now"/>.</summary>
    public DateTimeOffset? Nearest(DateTimeOffset now, TimeZoneInfo zone) =>
        Enumerable
            .Range(now.Year - 1, 3)
            .Select(year => On(year, Month, Day))
            .OfType<DateTime>()
            .Select(local => (DateTimeOffset?)new DateTimeOffset(local, zone.GetUtcOffset(local)).ToUniversalTime())
            .MinBy(time => (time!.Value - now).Duration());

    /// <summary>The first match in UTC from the minute of <paramref name="from"/>, with its repetition. Null for a pattern that we cannot follow.</summary>
    public ScheduleStart? From(DateTimeOffset from)
    {
        var minute = from.UtcDateTime.AddTicks(-(from.UtcTicks % TimeSpan.TicksPerMinute));
        var days = Enumerable.Range(0, 4 * 366).Select(day => minute.Date.AddDays(day));
        var (matches, period, months) = OccPer switch
        {
            _ when IsDated => (days.Where(day => (day.Month, day.Day) == (Month, Day)), TimeSpan.Zero, 12),
            PerHour when OccType == 0 && Hr == 0 => (
                [minute.Date.AddHours(minute.Hour), minute.Date.AddHours(minute.Hour + 1)],
                TimeSpan.FromHours(1),
                0
            ),

            // An hour in an hourly pattern can only mean a time of day.
            PerHour or PerDay when OccType == 0 => (days, TimeSpan.FromDays(1), 0),
            PerWeek when WeekDay is >= 1 and <= 7 => (
                days.Where(day => (int)day.DayOfWeek == WeekDay % 7),
                TimeSpan.FromDays(7),
                0
            ),
            PerMonth when OccType == TypeDayOfMonth && Day <= 28 => (
                days.Where(day => day.Day == Day),
                TimeSpan.Zero,
                1
            ),
            _ => (Enumerable.Empty<DateTime>(), TimeSpan.Zero, 0),
        };
        return IsTimeOfDay
            ? matches
                .Select(match => match + new TimeSpan(Hr, Mn, 0))
                .Where(time => time >= minute)
                .Select(time => new ScheduleStart(new(time, TimeSpan.Zero), period, months))
                .FirstOrDefault()
            : null;
    }

    private bool IsTimeOfDay => Hr is >= 0 and < 24 && Mn is >= 0 and < 60;

    private DateTime? On(int year, int month, int day) =>
        IsTimeOfDay && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new DateTime(year, month, day, Hr, Mn, 0)
            : null;
}
