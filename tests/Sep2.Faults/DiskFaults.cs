using System.Diagnostics;

namespace Sep2.Faults;

/// <summary>Makes the system calls of whoever writes the store fail, with strace: the node's under LiteDB, else PostgreSQL's.</summary>
internal static class DiskFaults
{
    public static Task FullAsync(Scenario scenario) => InjectAsync(scenario, "pwrite64,pwritev,fallocate", "ENOSPC");

    public static Task FailingSyncAsync(Scenario scenario) => InjectAsync(scenario, "fsync,fdatasync", "EIO");

    private static async Task InjectAsync(Scenario scenario, string calls, string error)
    {
        await scenario.PauseAsync(1);
        var (load, refused) = (scenario.Load, scenario.Load.Refused);
        var targets = scenario.Database?.Processes ?? [scenario.Victim.ProcessId];
        using var strace = Process.Start(
            "strace",
            [
                "-f",
                "-qq",
                "-o",
                "/dev/null",
                "-e",
                $"trace={calls}",
                "-e",
                $"inject={calls}:error={error}",
                .. targets.SelectMany(id => new[] { "-p", $"{id}" }),
            ]
        );
        try
        {
            await Checks.UntilAsync("a write is refused", () => load.Refused > refused);

            // Long enough for the store to try its recovery. PostgreSQL may give up meanwhile, which ends strace too.
            var since = Stopwatch.GetTimestamp();
            await Task.Delay(TimeSpan.FromSeconds(7));
            Checks.Require(
                load.AcknowledgedSince(since) == 0,
                $"{load.AcknowledgedSince(since)} writes were acknowledged while {calls} gave {error}."
            );
        }
        finally
        {
            strace.Kill();
            await strace.WaitForExitAsync();
        }

        // PostgreSQL may still be on its way down, so one start is not enough.
        var writing = scenario.WritingAsync(scenario.Victim);
        while (scenario.Database is { } database && await Task.WhenAny(writing, Task.Delay(500)) != writing)
        {
            await database.StartAsync();
        }

        scenario.Note("writing again without a restart", await writing);

        // What counts is what a fresh process finds.
        scenario.Victim.Kill();
        await scenario.Victim.StartAsync();
        await scenario.WritingAsync(scenario.Victim);
    }
}
