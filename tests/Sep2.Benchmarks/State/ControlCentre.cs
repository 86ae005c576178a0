namespace Sep2.Benchmarks.State;

/// <summary>Polls the totals of every zone, and holds them against what the sites have posted.</summary>
internal sealed class ControlCentre(ServerProcess server, StateFleet fleet)
{
    private const int EverySeconds = 5;

    private readonly Figures _milliseconds = [];

    public async Task FollowAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(EverySeconds));
        while (await timer.WaitForNextTickAsync(CancellationToken.None) && !stop.IsCancellationRequested)
        {
            await CheckAsync();
        }
    }

    /// <summary>A total must have every post that was acknowledged before the request, and may have those that were under way.</summary>
    public async Task CheckAsync()
    {
        foreach (var (zone, sums) in fleet.Zones.Index())
        {
            var asked = UnixTime.Now;
            var acknowledged = sums.Acknowledged.Read();
            var route = $"groups/{Workload.ZoneId(zone)}/totals";
            if (
                await fleet.Tally.TryAsync("a zone's totals", () => TotalCases.GetAsync(server, route))
                is not { } totals
            )
            {
                continue;
            }

            var sent = sums.Sent.Read();
            var leastW = acknowledged.RisesW - sent.FallsW;
            var mostW = sent.RisesW - acknowledged.FallsW;
            var totalW = (double?)totals["w"]!["value"] ?? 0;
            if (totalW < leastW || totalW > mostW)
            {
                fleet.Tally.Note(
                    Trouble.Wrong,
                    "a total is not the sum of what was posted",
                    $"{route} should be {leastW} to {mostW} W: {totals.ToJsonString()}"
                );
            }

            _milliseconds.Add(1000 * (UnixTime.Now - asked));
            fleet.Tally.NoteIfLate("a request for totals", asked);
        }
    }

    public void Print() => Console.WriteLine($"  a zone's totals took {_milliseconds.Show("N0")} ms");
}
