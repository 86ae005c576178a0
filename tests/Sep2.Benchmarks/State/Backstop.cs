namespace Sep2.Benchmarks.State;

/// <summary>Orders every site's export to 0 in the middle of the run, waits for the verdicts, and ends the order.</summary>
internal sealed class Backstop(ServerProcess server, StateFleet fleet)
{
    /// <summary>The verdicts take over three periods, and a shorter run would not show the sites' return to their envelopes.</summary>
    public const int LeastPeriods = 8;

    private const string Id = "backstop";
    private const int SpareSeconds = 3;
    private const int ToleranceW = Workload.RatingW / 20;

    private readonly Workload _workload = fleet.Workload;
    private readonly Tally _tally = fleet.Tally;
    private readonly Order _order = fleet.Derms.BackstopOrder;
    private readonly ConsoleWindow _window = new(server, fleet.Tally, $"/controls/{Id}", everySeconds: 3);
    private double? _provedAt;
    private double? _judgedAt;

    /// <param name="turns">Ends with the last turn of the run.</param>
    public async Task RunAsync(double start, Task turns)
    {
        // The grace time ends just before an interval begins, so that interval's reading is the first that can prove a violation.
        var earliest = start + (((_workload.Periods / 2) - 1) * _workload.PeriodSeconds);
        var provingInterval = _workload.IntervalAt(earliest + _workload.GraceSeconds + SpareSeconds) + 1;
        var from = _workload.StartOf(provingInterval) - _workload.GraceSeconds - SpareSeconds;
        fleet.Derms.BackstopEnd = from + _workload.HorizonSeconds;
        await UnixTime.WaitUntilAsync(from);
        var control = new
        {
            id = Id,
            fleet = true,
            binding = true,
            start = UnixTime.ToIso(from),
            durationSeconds = _workload.HorizonSeconds,
            modes = new { expLimW = 0 },
        };
        await _order.GiveAsync(_tally, "the backstop", () => server.PostAsync("controls", control));
        Console.WriteLine($"  the backstop is ordered, and was answered after {_order.Answered - _order.Sent:F2} s");

        using var closing = new CancellationTokenSource();
        var watching = _window.FollowAsync(closing.Token);
        await AwaitVerdictsAsync(provingInterval, turns);
        await closing.CancelAsync();
        await watching;
        await fleet.Derms.BackstopCancellation.GiveAsync(_tally, "the backstop's end", () =>
            server.SendAsync(HttpMethod.Post, $"controls/{Id}/cancel")
        );
        Console.WriteLine("  the backstop is ended");
    }

    public void Conclude()
    {
        foreach (var site in fleet.Sites.Where(site => !site.WasServedBackstop))
        {
            // A list that lacked it is a wrong answer already, so this counts sites that got no list in time.
            _tally.Note(Trouble.Late, "a site was never served the backstop", site.Id);
        }

        foreach (var site in fleet.Managed.Where(site => site.NotifiedOfBackstop is null))
        {
            _tally.Note(Trouble.Wrong, "a subscriber was never notified of the backstop", site.Id);
        }

        double SecondsOf(Site site) => (site.NotifiedOfBackstop ?? double.PositiveInfinity) - _order.Sent;
        Figures ofSites = [.. fleet.Managed.Select(SecondsOf)];
        var firstOfEach = fleet.Managed.GroupBy(site => site.Client).Max(sites => sites.Min(SecondsOf));
        _window.Print();
        Console.WriteLine(
            $"  BACKSTOP: every aggregator had its first notification after {firstOfEach:F2} s, half of their sites after {ofSites.Median:F2} s, "
                + $"and all {ofSites.Count:N0} after {ofSites.Max():F2} s (target: at most 5), which is {1e6 * ofSites.Max() / ofSites.Count:N0} µs for each"
        );
        Console.WriteLine(
            _judgedAt is null
                ? "  VERDICTS: they were unchecked or wrong, as the answers below say"
                : $"  VERDICTS: exactly the {fleet.Sites.Count(site => Workload.Disobeys(site.Number)):N0} disobedient were named {_judgedAt - _provedAt:F1} s after the last site had posted "
                    + $"the reading that shows it (target: at most {_workload.PeriodSeconds}), and {_judgedAt - _order.Sent:F0} s after the order"
        );
    }

    private async Task AwaitVerdictsAsync(long provingInterval, Task turns)
    {
        bool HaveAllPosted() => fleet.Sites.All(site => site.Meter.LastPosted >= provingInterval);

        // Each site posts an interval during the next one. A site whose post was refused makes up for it a period later.
        await UnixTime.WaitUntilAsync(_workload.StartOf(provingInterval + 1));
        await UnixTime.WaitUntilAsync(() => turns.IsCompleted || HaveAllPosted(), double.PositiveInfinity);
        if (!HaveAllPosted())
        {
            _tally.Note(Trouble.Late, "the verdicts are unchecked", "the run ended before every site had posted");
            return;
        }

        _provedAt = UnixTime.Now;
        string? fault;
        while (
            (fault = await FindFaultAsync(provingInterval)) is not null
            && UnixTime.Now < _provedAt + (3 * _workload.PeriodSeconds)
        )
        {
            await Task.Delay(TimeSpan.FromSeconds(1));
        }

        if (fault is not null)
        {
            _tally.Note(Trouble.Wrong, "the verdicts do not name exactly the disobedient", fault);
            return;
        }

        _judgedAt = UnixTime.Now;
        if (_judgedAt - _provedAt > _workload.PeriodSeconds)
        {
            _tally.Note(Trouble.Late, "the verdicts took over a period", $"{_judgedAt - _provedAt:F0} s");
        }
    }

    /// <returns>Null if the verdicts are right.</returns>
    private async Task<string?> FindFaultAsync(long provingInterval)
    {
        var counts = (
            await _tally.TryAsync("the verdicts", () =>
                TotalCases.GetAsync(server, $"controls/{Id}/compliance?limit=1")
            )
        )?["counts"];
        if (counts is null || (int)counts["violates"]! + (int)counts["complies"]! != fleet.Sites.Length)
        {
            return $"the counts are {counts?.ToJsonString()}";
        }

        if (
            await _tally.TryAsync("the violators", () => DisobedienceCase.NamedAsync(server, "violates"))
            is not { } named
        )
        {
            return "the violators cannot be read";
        }

        // An obedient site whose turn came late has exported beyond the grace time, so either verdict can be right.
        bool IsMisjudged(Site site) =>
            Workload.Disobeys(site.Number)
                ? !named.Contains(site.Id)
                : named.Contains(site.Id) && site.Meter.PowerW(Mirror.Site, provingInterval) <= ToleranceW;
        var misjudged = fleet.Sites.Where(IsMisjudged).ToList();
        return misjudged is [var first, ..] ? $"{misjudged.Count} sites are misjudged, among them {first.Id}" : null;
    }
}
