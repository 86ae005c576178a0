namespace Sep2.Benchmarks.State;

internal readonly record struct Limits(int ExportW, int ImportW);

/// <summary>A day of limits for some sites, from the interval that is running.</summary>
internal sealed record Publication(Forecast Forecast, IReadOnlyList<Site> Sites, long FirstInterval, int Revision)
{
    public long EndInterval => FirstInterval + Workload.DayIntervals;

    public Limits LimitsOf(Site site, long interval) => Forecast.LimitsOf(site.Number, interval, Revision);
}

/// <summary>The limits of any site, interval and revision are computed, so an answer is checked without a copy of what was published.</summary>
internal sealed class Forecast(int revisedPct)
{
    private const uint RangeW = Workload.RatingW - Workload.DefaultW;
    private const uint StepW = 370;

    /// <summary>Each interval changes in its share of the revisions, and each at other revisions than its neighbours.</summary>
    public Limits LimitsOf(int site, long interval, int revision)
    {
        var noise = Noise(site, interval);
        var changes = (uint)((revision * revisedPct) + (noise % 100)) / 100;
        return new(Watts(noise >> 8), Watts(noise >> 14));

        int Watts(uint first) => Workload.DefaultW + (int)((first + (changes * StepW)) % RangeW);
    }

    /// <summary>A number that looks random, and is the same at each call.</summary>
    public static uint Noise(int site, long interval)
    {
        var mixed = (((ulong)site << 32) ^ (ulong)interval) * 0x9E3779B97F4A7C15;
        return (uint)(((mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9) >> 32);
    }
}
