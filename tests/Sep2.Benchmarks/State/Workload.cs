namespace Sep2.Benchmarks.State;

/// <summary>The size and the pace of a state's fleet. A shorter period shortens the intervals, the horizon and the grace time alike.</summary>
/// <param name="RevisedPct">The share of a day's intervals whose limits change in each revision.</param>
internal sealed record Workload(int Sites, int PeriodSeconds, int Periods, int RevisedPct)
{
    public const int Zones = 20;
    public const int DayIntervals = 288;
    public const int HorizonIntervals = 24;
    public const int RatingW = 10_000;

    /// <summary>The default export limit, and the lowest that an envelope gives.</summary>
    public const int DefaultW = 1500;

    private const int MostAggregators = 30;
    private const int SitesPerPublication = 1000;

    public int Aggregators => Math.Min(MostAggregators, (Sites + 9) / 10);

    public int PublicationsPerPeriod => (Sites + SitesPerPublication - 1) / SitesPerPublication;

    public int HorizonSeconds => HorizonIntervals * PeriodSeconds;

    public int GraceSeconds => PeriodSeconds * 6 / 5;

    /// <summary>With periods of five minutes, the horizon and the grace time are the server's defaults.</summary>
    public string[] ServerSettings =>
        [
            "--Devices:Profile=csip-aus-1.2",
            "--Notifications:AllowedNetworks:0=127.0.0.0/8",
            $"--Envelopes:HorizonMinutes={HorizonSeconds / 60}",
            $"--Compliance:GraceSeconds={GraceSeconds}",
        ];

    public static Workload FromVariables(int sites, int periodSeconds)
    {
        var period = Sizes.Of("PERIOD", periodSeconds);
        if (period is < 10 or > 300 || period % 5 != 0)
        {
            throw new InvalidOperationException("SEP2_BENCHMARK_PERIOD must be a multiple of 5 from 10 to 300.");
        }

        var workload = new Workload(
            Sizes.Of("SITES", sites),
            period,
            Sizes.Of("MINUTES", 60) * 60 / period,
            Sizes.Of("REVISED_PCT", 10)
        );
        return workload is { Sites: >= 20, Periods: >= 1, RevisedPct: >= 0 and <= 100 }
            ? workload
            : throw new InvalidOperationException(
                $"It takes at least 20 sites, one period, and a revised share from 0 to 100, not {workload}."
            );
    }

    public static bool IsDirect(int site) => site % 10 == 0;

    /// <summary>About one site in a hundred, of both kinds.</summary>
    public static bool Disobeys(int site) => site % 101 == 10;

    public static int ZoneOf(int site) => site / 7 % Zones;

    public static string ZoneId(int zone) => $"zone-{zone}";

    public int AggregatorOf(int site) => site / 10 % Aggregators;

    /// <summary>Sites take their turns in order of number, so a publication's sites poll at all times of the period.</summary>
    public int PublicationOf(int site) => site / 10 % PublicationsPerPeriod;

    /// <summary>Intervals are aligned with the clock, and numbered from the Unix epoch.</summary>
    public long IntervalAt(double time) => (long)(time / PeriodSeconds);

    public long StartOf(long interval) => interval * PeriodSeconds;
}
