namespace Sep2.Iec61850;

internal static class ScheduleRules
{
    public static readonly TimeSpan Longest = TimeSpan.FromDays(3660);

    /// <summary>How the names of a kind's nodes start.</summary>
    public static string PrefixOf(ScheduleKind kind, ScheduleDialect dialect) =>
        kind switch
        {
            ScheduleKind.SetPoint => dialect == ScheduleDialect.Profile ? "Normal_" : "ActPow_",
            ScheduleKind.Limit => "MaxPow_",
            ScheduleKind.LoadLimit => PlantModel.DefaultLoadLimitPrefix,
            _ => "OnOff_",
        };

    /// <summary>What is wrong with a schedule's content, whatever the time.</summary>
    public static ScheduleError Check(PlantSchedule schedule, ScheduleKind kind, int entries) =>
        schedule switch
        {
            _ when schedule.Values.Count < 1 || schedule.Values.Count > entries => ScheduleError.NumEntr,
            _ when schedule.Interval < TimeSpan.FromSeconds(1) || schedule.Interval > Longest / schedule.Values.Count =>
                ScheduleError.SchdIntv,
            _ when !schedule.Values.All(value => Allows(kind, value)) => ScheduleError.Values,
            _ when !schedule.Starts.All(start => !start.Repeats || Fits(start, schedule.Duration)) =>
                ScheduleError.StrTm,
            _ => schedule.Priority < 0 ? ScheduleError.Other : ScheduleError.None,
        };

    public static bool Allows(ScheduleKind kind, double value) =>
        float.IsFinite((float)value)
        && kind switch
        {
            ScheduleKind.Limit => value >= 0,
            ScheduleKind.OnOff => value is 0 or 1,
            _ => true,
        };

    // A run must end before it starts again.
    private static bool Fits(ScheduleStart start, TimeSpan duration) =>
        start.PeriodMonths > 0
            ? start.PeriodMonths <= 120 && TimeSpan.FromDays(28 * start.PeriodMonths) >= duration
            : start.Period >= duration && start.Period <= Longest;
}
