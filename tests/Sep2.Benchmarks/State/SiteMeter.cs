using System.Numerics;
using System.Runtime.InteropServices;

namespace Sep2.Benchmarks.State;

/// <summary>What a site exported in each interval, what it has posted of that, and which readings have come out of the feed.</summary>
internal sealed class SiteMeter(int site, Workload workload, long firstInterval)
{
    private readonly Lock _lock = new();
    private readonly List<Interval> _intervals = [];
    private long _ranUntil = workload.StartOf(firstInterval);

    /// <summary>The newest interval that the server has acknowledged from the site's own meter.</summary>
    public long LastPosted { get; private set; }

    /// <summary>The site exports what its PV leaves over, up to the limit. One that disobeys never goes below the default.</summary>
    public void RunUntil(long time, int limitW)
    {
        limitW = Workload.Disobeys(site) ? Math.Max(limitW, Workload.DefaultW) : limitW;
        lock (_lock)
        {
            while (_ranUntil < time)
            {
                var interval = workload.IntervalAt(_ranUntil);
                var until = Math.Min(time, workload.StartOf(interval + 1));
                var surplusW = 4000 + (int)(Forecast.Noise(~site, interval) % 4000);
                At(interval).WattSeconds += Math.Min(surplusW, limitW) * (int)(until - _ranUntil);
                _ranUntil = until;
            }
        }
    }

    /// <summary>The mean over an interval that has ended. The DER also feeds the house.</summary>
    public int PowerW(Mirror mirror, long interval)
    {
        var houseW = mirror == Mirror.Der ? 300 + (int)(Forecast.Noise(site, ~interval) % 1200) : 0;
        lock (_lock)
        {
            return houseW + (At(interval).WattSeconds / workload.PeriodSeconds);
        }
    }

    public int ValueOf(MirrorSeries series, long interval, int powerW) =>
        series.ValueOf(powerW, workload.PeriodSeconds, Forecast.Noise(site, interval));

    public void MarkSent(Mirror mirror, long interval)
    {
        lock (_lock)
        {
            At(interval).Sent |= BitsOf(mirror);
        }
    }

    public void MarkAcknowledged(Mirror mirror, long interval)
    {
        lock (_lock)
        {
            At(interval).Acknowledged |= BitsOf(mirror);
            LastPosted = mirror == Mirror.Site ? interval : LastPosted;
        }
    }

    /// <returns>What is wrong with this reading of the feed, or null.</returns>
    public string? TakeFromFeed(Mirror mirror, int series, long interval, double value)
    {
        var bit = 1 << (((int)mirror * MirrorSeries.All.Length) + series);
        lock (_lock)
        {
            if (interval < firstInterval || interval > workload.IntervalAt(_ranUntil) || (At(interval).Sent & bit) == 0)
            {
                return "the feed has a reading that was not posted";
            }

            if ((At(interval).Fed & bit) != 0)
            {
                return "the feed has a reading twice";
            }

            At(interval).Fed |= bit;
        }

        var kind = MirrorSeries.All[series];
        var posted = ValueOf(kind, interval, PowerW(mirror, interval)) * Math.Pow(10, kind.Multiplier);
        return Math.Abs(posted - value) < 1e-6 ? null : "the feed has another value than was posted";
    }

    public int CountAcknowledged() => _intervals.Sum(one => BitOperations.PopCount((uint)one.Acknowledged));

    public int CountMissingInFeed() =>
        _intervals.Sum(one => BitOperations.PopCount((uint)(one.Acknowledged & ~one.Fed)));

    private static int BitsOf(Mirror mirror) =>
        ((1 << MirrorSeries.All.Length) - 1) << ((int)mirror * MirrorSeries.All.Length);

    private ref Interval At(long interval)
    {
        while (_intervals.Count <= interval - firstInterval)
        {
            _intervals.Add(default);
        }

        return ref CollectionsMarshal.AsSpan(_intervals)[(int)(interval - firstInterval)];
    }

    /// <summary>The last three have a bit for each series of both mirrors.</summary>
    private record struct Interval(int WattSeconds, int Sent, int Acknowledged, int Fed);
}
