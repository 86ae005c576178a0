namespace Sep2.Benchmarks.State;

/// <summary>A state's fleet of CSIP-AUS sites at work in real time, with every answer checked.</summary>
internal sealed class StateCase(OwnServer own, StateFleet fleet)
{
    private const int SitesPolledAfterRestart = 100;

    private readonly ServerProcess _server = own.Server;
    private readonly Workload _workload = fleet.Workload;
    private readonly Turns _turns = new(fleet);
    private readonly Usage _usage = new(own, fleet);
    private readonly Warehouse _warehouse = new(own.Server, fleet);
    private readonly ControlCentre _controlCentre = new(own.Server, fleet);
    private readonly ConsoleWindow _overview = new(own.Server, fleet.Tally, "/", everySeconds: 5);

    public static Task LiteDbAsync() => RunAsync("litedb", database: null);

    public static async Task PostgresAsync()
    {
        if (OwnServer.Database is not { } database)
        {
            Console.WriteLine(
                $"  skipped: it needs Linux, and a PostgreSQL on this machine in {OwnServer.PostgresVariable}"
            );
            return;
        }

        await RunAsync("postgres", database);
    }

    private static async Task RunAsync(string engine, string? database)
    {
        var began = UnixTime.Now;
        var workload = Workload.FromVariables(sites: 100_000, periodSeconds: 300);
        Console.WriteLine(
            $"  {workload.Sites:N0} sites, {workload.Aggregators} aggregators, {workload.Periods} periods of {workload.PeriodSeconds} s; each revision changes {workload.RevisedPct} % of the intervals"
        );
        var kept = KeptSetUp.FromVariable(engine, workload);
        var isKept = kept is { Exists: true };
        await using var own = await OwnServer.StartAsync(workload, database, isKept ? kept!.FillAsync : null);
        await using var fleet = isKept ? kept!.LoadFleet(workload, own) : await SetUpAsync(workload, own, kept);
        Console.WriteLine(
            $"  the set-up took {UnixTime.Now - began:F0} s{(kept is null ? "" : $", and is kept in {kept.Folder}")}"
        );
        Console.WriteLine(
            $"  the server is process {own.Server.Process.Id}, with its data in {own.Server.Folder}; the generator is process {Environment.ProcessId}"
        );
        await new StateCase(own, fleet).RunAsync();
    }

    /// <summary>It ends with a restart, so that a run measures the same whether or not its set-up was kept.</summary>
    private static async Task<StateFleet> SetUpAsync(Workload workload, OwnServer own, KeptSetUp? kept)
    {
        var credentials = Credentials.Issue(workload, own.Pki);
        var fleet = new StateFleet(workload, own, credentials);
        await own.RegisterAsync(fleet);
        var commissioning = new Commissioning(fleet);
        await commissioning.RunAsync();
        await commissioning.SubscribeAsync();
        await Task.WhenAll(fleet.Aggregators.Select(aggregator => aggregator.HangUpAsync()));
        Console.WriteLine(
            $"  the server took {own.Server.Process.TotalProcessorTime.TotalMilliseconds / workload.Sites:F1} ms of CPU to set each site up"
        );
        await own.Server.KillAndRestartAsync(() => kept?.SaveAsync(own, fleet, credentials) ?? Task.CompletedTask);
        return fleet;
    }

    /// <summary>A failure of one ends the case at once, and not after the hour.</summary>
    private static async Task AllAsync(params Task[] tasks)
    {
        await foreach (var done in Task.WhenEach(tasks))
        {
            await done;
        }
    }

    private async Task RunAsync()
    {
        var published = UnixTime.Now;
        await fleet.Derms.PublishAllAsync();
        await fleet.UntilNotifiedAsync(published);
        Console.WriteLine($"  the first envelopes were published and notified in {UnixTime.Now - published:F0} s");

        // The sites have been running until now, and have said so.
        foreach (var site in fleet.Sites)
        {
            site.Events.TakeResponses((long)UnixTime.Now);
        }

        await _warehouse.BeginAsync();
        fleet.Tally.ForgetExchanges();
        await _usage.BeginAsync();
        var start = UnixTime.Now;
        var backstop = _workload.Periods >= Backstop.LeastPeriods ? new Backstop(_server, fleet) : null;
        Console.WriteLine(
            $"  the run starts{(backstop is null ? $", without a backstop, which needs {Backstop.LeastPeriods} periods" : "")}"
        );

        using var stop = new CancellationTokenSource();
        var turns = _turns.RunAsync(start);
        async Task WorkAsync()
        {
            await AllAsync(
                turns,
                fleet.Derms.ReviseAsync(start),
                _usage.FollowAsync(start),
                backstop?.RunAsync(start, turns) ?? Task.CompletedTask
            );
            await stop.CancelAsync();
        }

        await AllAsync(
            WorkAsync(),
            _warehouse.FollowAsync(stop.Token),
            _controlCentre.FollowAsync(stop.Token),
            _overview.FollowAsync(stop.Token)
        );
        await _usage.ConcludeAsync();
        await _controlCentre.CheckAsync();
        Console.WriteLine($"  a site's turn, from when it was due: {(await turns).Show()}");
        Console.WriteLine($"  a publication took {fleet.Derms.Waits.Show("F2")} s");
        _warehouse.Conclude();
        _controlCentre.Print();
        _overview.Print();
        backstop?.Conclude();
        foreach (var site in fleet.Sites.Where(site => site.LastPolled is not null))
        {
            fleet.ControlLists.CheckHeld(site, site.LastPolled!.Value);
        }

        await RestartAsync();
        await new StoreContents(own, fleet).PrintAsync(_usage.DiskGrowth, (long)start);
        fleet.Tally.Conclude();
    }

    /// <summary>Kills the server, and times it until a site has its list. More lists and the totals must then be as before.</summary>
    private async Task RestartAsync()
    {
        await Task.WhenAll(fleet.Aggregators.Select(aggregator => aggregator.HangUpAsync()));
        Task PollAsync(Site site) => site.Client.UseAsync(session => _turns.PollControlsAsync(session, site));

        var killed = UnixTime.Now;
        await _server.KillAndRestartAsync();
        await PollAsync(fleet.Sites[0]);
        var seconds = UnixTime.Now - killed;
        var cpu = _server.Process.TotalProcessorTime;
        Console.WriteLine(
            $"  RESTART: serving {seconds:F1} s after kill -9 (target: at most 15), for {cpu.TotalSeconds:F1} s of CPU, which is {cpu.TotalMicroseconds / _workload.Sites:N0} µs for each site"
        );
        await Task.WhenAll(fleet.Sites.Take(SitesPolledAfterRestart).Select(PollAsync));
        await _controlCentre.CheckAsync();
    }
}
