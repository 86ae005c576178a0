namespace Sep2.Benchmarks.State;

/// <summary>Samples the CPU, the memory and the disk at the end of each period.</summary>
internal sealed class Usage(OwnServer own, StateFleet fleet)
{
    private const double MB = 1e6;

    // A forced collection shows the live heap, but it pauses the server and lowers its resident memory.
    private static readonly bool Collects = Sizes.Of("COLLECT", 0) != 0;

    private readonly Workload _workload = fleet.Workload;
    private readonly List<Sample> _samples = [];

    public long DiskGrowth => _samples[^1].DiskBytes - _samples[0].DiskBytes;

    public async Task BeginAsync() => _samples.Add(await SampleAsync());

    public async Task FollowAsync(double start)
    {
        for (var period = 1; period <= _workload.Periods; period++)
        {
            await UnixTime.WaitUntilAsync(start + (period * _workload.PeriodSeconds));
            var before = _samples[^1];
            var now = await SampleAsync();
            _samples.Add(now);
            Console.WriteLine(
                $"  period {period, 2}: {CoresOf(before, now)}; {(now.Requests - before.Requests) / (now.Time - before.Time):N0} requests/s; "
                    + $"resident {now.ResidentBytes / MB:N0} MB, heap {now.HeapBytes / MB:N0}, disk {now.DiskBytes / MB:N0}; {fleet.Tally.TroubleCounts}"
            );
        }
    }

    /// <summary>Takes one more sample of the disk, since the turns of an overloaded server outlast the last period.</summary>
    public async Task ConcludeAsync()
    {
        var periods = _samples.ToList();
        var lastHalf = periods[(periods.Count / 2)..];
        var end = await SampleAsync();
        _samples.Add(end);
        var peakBytes = own.Server.Process.PeakWorkingSet64;
        var liveBytes = await own.Server.HeapBytesAsync();

        // Each turn ends with a DERStatus. Turns that were left out must not make a site look cheaper.
        var turns = (double)fleet.Tally.CountOf(Exchange.Status);
        var takenShare = turns / _workload.Sites / _workload.Periods;
        Figures cores =
        [
            .. periods.Zip(periods.Skip(1), (from, to) =>
                (to.ServerSeconds - from.ServerSeconds) / (to.Time - from.Time)
            ),
        ];
        Console.WriteLine(
            $"  CPU: {CoresOf(periods[0], end)}, for {takenShare:P1} of the turns (target: the server under 1). By period: {cores.Show("F2")}"
        );
        Console.WriteLine(
            $"  MEMORY: resident {end.ResidentBytes / MB:N0} MB at the end and {peakBytes / MB:N0} at most (target: under 2,000); the live heap is {liveBytes / MB:N0} MB"
        );
        Console.WriteLine(
            $"  MEMORY: over the last half, resident memory changes by {SlopeOf(lastHalf, sample => sample.ResidentBytes) / MB:N1} MB in each period, "
                + $"and the heap by {SlopeOf(lastHalf, sample => sample.HeapBytes) / MB:N1} (target: flat)"
        );

        var exchanges = Enum.GetValues<Exchange>()
            .Except([Exchange.SetUp])
            .Select(exchange => $"{fleet.Tally.CountOf(exchange) / turns:F2} {exchange}");
        Console.WriteLine($"  EACH SITE, in a period: {string.Join(", ", exchanges)}");
        Console.WriteLine(
            $"  EACH SITE: {1e6 * (end.ServerSeconds - periods[0].ServerSeconds) / turns:N0} µs of CPU in a period, or {1e6 * cores.Median * _workload.PeriodSeconds / _workload.Sites / takenShare:N0} in the median one; "
                + $"{DiskGrowth / turns:N0} bytes of disk in a period; {end.ResidentBytes / _workload.Sites:N0} bytes resident, {liveBytes / _workload.Sites:N0} of live heap "
                + "(target: none grows by over a fifth from 10,000 sites to 100,000)"
        );
    }

    private static string CoresOf(Sample from, Sample to)
    {
        string Cores(Func<Sample, double> seconds) => $"{(seconds(to) - seconds(from)) / (to.Time - from.Time):F2}";
        var database = to.DatabaseSeconds > 0 ? $" ({Cores(sample => sample.DatabaseSeconds)} in PostgreSQL)" : "";
        return $"server {Cores(sample => sample.ServerSeconds)} cores{database}, generator {Cores(sample => sample.GeneratorSeconds)}";
    }

    /// <summary>By least squares, for each period.</summary>
    private static double SlopeOf(List<Sample> samples, Func<Sample, double> value)
    {
        var middle = (samples.Count - 1) / 2.0;
        return samples.Index().Sum(one => (one.Index - middle) * value(one.Item))
            / samples.Index().Sum(one => Math.Pow(one.Index - middle, 2));
    }

    private async Task<Sample> SampleAsync() =>
        new(
            UnixTime.Now,
            own.ProcessorTime.TotalSeconds,
            own.DatabaseTime.TotalSeconds,
            Environment.CpuUsage.TotalTime.TotalSeconds,
            fleet.Tally.Requests,
            own.Server.ResidentBytes(),
            await (Collects ? own.Server.HeapBytesAsync() : own.Server.LastHeapBytesAsync()),
            await own.DiskBytesAsync()
        );

    /// <param name="ServerSeconds">With those of the database.</param>
    private sealed record Sample(
        double Time,
        double ServerSeconds,
        double DatabaseSeconds,
        double GeneratorSeconds,
        long Requests,
        long ResidentBytes,
        double HeapBytes,
        long DiskBytes
    );
}
