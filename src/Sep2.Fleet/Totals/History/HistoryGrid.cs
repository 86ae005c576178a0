namespace Sep2.Fleet;

/// <summary>The times for which sums are kept. All are in UTC ticks.</summary>
internal static class HistoryGrid
{
    public const long StepTicks = 5 * TimeSpan.TicksPerMinute;

    /// <summary>The sums of one period are stored together.</summary>
    public const long PeriodTicks = 6 * TimeSpan.TicksPerHour;

    public const int StepsInPeriod = (int)(PeriodTicks / StepTicks);

    /// <summary>A reading that is older than this when it comes is late: stored sums may lack it.</summary>
    public static readonly TimeSpan LateAfter = TimeSpan.FromMinutes(30);

    /// <summary>A sum is stored at this age. The margin is for nodes whose clocks differ.</summary>
    public static readonly TimeSpan StoredAfter = LateAfter + TimeSpan.FromMinutes(1);

    /// <summary>Memory reaches this far back, so that sums are usually stored without reading the store.</summary>
    public static readonly TimeSpan InMemory =
        StoredAfter + new TimeSpan(HistoryKind.QuarterMeans.MeanTicks) + TimeSpan.FromMinutes(9);

    public static bool Contains(long ticks) => ticks % StepTicks == 0;

    public static long Ceiling(long ticks) => (ticks + StepTicks - 1) / StepTicks * StepTicks;

    public static int PeriodOf(long ticks) => (int)(ticks / PeriodTicks);

    /// <summary>Names sort in the order of the periods.</summary>
    public static string NameOf(int period) => $"{period:x8}";

    public static long StartOf(int period) => period * PeriodTicks;

    /// <summary>The place of a time within its period.</summary>
    public static int StepOf(long ticks) => (int)(ticks % PeriodTicks / StepTicks);
}
