using System.Diagnostics;
using System.Globalization;

namespace Sep2.Benchmarks;

/// <summary>What one run of some work cost, in seconds.</summary>
internal sealed record Timing(double Elapsed, double Cpu)
{
    private const int Rounds = 5;

    public static async Task<Timing> OfAsync(Func<Task> work)
    {
        var (start, cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        await work();
        return new(Stopwatch.GetElapsedTime(start).TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
    }

    /// <summary>Alternates our work with the peer's, so that both meet the same load, and prints the medians.</summary>
    /// <param name="peerVariable">Names a program that does the same work and prints its elapsed and CPU seconds.</param>
    public static async Task CompareAsync(
        long count,
        string unit,
        Func<Task<Timing>> ours,
        string peerVariable,
        params string[] peerArguments
    )
    {
        var peer = Environment.GetEnvironmentVariable(peerVariable);
        List<Timing> own = [],
            theirs = [];
        for (var round = 0; round < Rounds; round++)
        {
            await ours(); // Lets the compiler finish its tiers.
        }

        for (var round = 0; round < Rounds; round++)
        {
            own.Add(await ours());
            theirs.AddRange(string.IsNullOrEmpty(peer) ? [] : [await OfPeerAsync(peer, peerArguments)]);
        }

        var we = Print("ours", own);
        if (theirs.Count == 0)
        {
            Console.WriteLine($"  peer   skipped: {peerVariable} is not set");
            return;
        }

        var they = Print("peer", theirs);
        Console.WriteLine(
            $"  ratio  {they.Elapsed / we.Elapsed:F2} times the peer's rate, {we.Cpu / they.Cpu:F2} times its CPU"
        );

        Timing Print(string who, List<Timing> runs)
        {
            var median = new Timing(
                runs.Select(run => run.Elapsed).Order().ElementAt(Rounds / 2),
                runs.Select(run => run.Cpu).Order().ElementAt(Rounds / 2)
            );
            Console.WriteLine(
                $"  {who}   {count / median.Elapsed:N0} {unit}/s, {median.Cpu / count * 1e6:F2} µs of CPU each"
            );
            return median;
        }
    }

    private static async Task<Timing> OfPeerAsync(string program, string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0 && output.Trim().Split(' ') is [var elapsed, var cpu]
            ? new(double.Parse(elapsed, CultureInfo.InvariantCulture), double.Parse(cpu, CultureInfo.InvariantCulture))
            : throw new InvalidOperationException(
                $"{program} ended with code {process.ExitCode} and printed '{output}' instead of two numbers."
            );
    }
}
