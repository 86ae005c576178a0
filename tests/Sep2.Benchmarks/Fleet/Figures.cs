using System.Diagnostics;

namespace Sep2.Benchmarks;

/// <summary>One figure from each of several rounds.</summary>
internal sealed class Figures : List<double>
{
    public const int Rounds = 5;

    public const int WarmUp = 6;

    public double Median => this.Order().ElementAt(Count / 2);

    /// <returns>The server's CPU for each unit of work, in microseconds.</returns>
    public static async Task<double> CpuOfAsync(Process server, int units, Func<Task> work)
    {
        var before = server.TotalProcessorTime;
        await work();
        return (server.TotalProcessorTime - before).TotalMicroseconds / units;
    }

    public static async Task<double> MillisecondsOfAsync(Func<Task> work)
    {
        var start = Stopwatch.GetTimestamp();
        await work();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }

    /// <summary>After rounds that let the compiler finish its tiers.</summary>
    public static async Task<Figures> OfAsync(Func<Task<double>> round, int warmUp = 2)
    {
        var figures = new Figures();
        for (var number = -warmUp; number < Rounds; number++)
        {
            figures.Add(await round());
        }

        figures.RemoveRange(0, warmUp);
        return figures;
    }

    /// <summary>Alternates two costs, so that both meet the same load, and prints how much of the baseline's rate the first reaches.</summary>
    public static async Task<Figures> CompareAsync(
        string what,
        Func<Task<double>> ours,
        string baseline,
        Func<Task<double>> theirs,
        double target,
        int warmUp = WarmUp
    )
    {
        Figures own = [],
            other = [];
        for (var round = 0; round < warmUp; round++)
        {
            await ours();
        }

        await theirs();
        for (var round = 0; round < Rounds; round++)
        {
            own.Add(await ours());
            other.Add(await theirs());
        }

        Figures ratios = [.. own.Zip(other, (we, they) => they / we)];
        Console.WriteLine(
            $"  {what}: {own.Show("N1")} µs of CPU; {baseline}: {other.Show("N1")}; ratio {ratios.Show("F2")} (target: at least {target})"
        );
        return own;
    }

    /// <summary>The median, and then the least and the greatest.</summary>
    public string Show(string format) =>
        $"{Median.ToString(format, null)} ({this.Min().ToString(format, null)} to {this.Max().ToString(format, null)})";
}
