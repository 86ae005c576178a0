namespace Sep2.Benchmarks.State;

/// <summary>Takes one head-end through periods of the workload, with the whole fleet doing one kind of work at a time.</summary>
internal sealed class Costs(StateFleet fleet)
{
    private const int WarmUpRounds = 3;
    private const int AtOnce = 16;
    private const int HandshakesEach = 5;

    // A head-end may list the whole day, so each is asked for the same number of events: about those within the horizon.
    private const int EventsPerPoll = Workload.HorizonIntervals + 1;

    private readonly Workload _workload = fleet.Workload;
    private readonly Turns _turns = new(fleet);
    private readonly OrderedDictionary<string, Figures> _microseconds = [];
    private readonly List<long> _postedIntervals = [];

    /// <returns>The microseconds of CPU for each unit, by kind of work.</returns>
    public static async Task<OrderedDictionary<string, Figures>> MeasureAsync(Workload workload, IHeadEnd headEnd)
    {
        Console.WriteLine($"  {headEnd.Name}: {workload.Sites:N0} sites, periods of {workload.PeriodSeconds} s");
        await using var fleet = new StateFleet(workload, headEnd, Credentials.Issue(workload, headEnd.Pki));
        await headEnd.RegisterAsync(fleet);
        await new Commissioning(fleet).RunAsync();
        await fleet.Derms.PublishAllAsync();
        var costs = new Costs(fleet);
        await costs.RunAsync();
        fleet.Tally.Conclude();
        return costs._microseconds;
    }

    private async Task RunAsync()
    {
        for (var round = -WarmUpRounds; round < Figures.Rounds; round++)
        {
            if (round == 0)
            {
                _microseconds.Clear();
            }

            var interval = _workload.IntervalAt(UnixTime.Now);
            await UnixTime.WaitUntilAsync(_workload.StartOf(interval + 1));
            await RoundAsync(interval);
            if (round >= 0 && _workload.IntervalAt(UnixTime.Now) > interval + 1)
            {
                fleet.Tally.Note(
                    Trouble.Late,
                    "a round outlasted its period, so the next has more new events",
                    "lengthen the period, or take fewer sites"
                );
            }
        }

        await CheckReadingsAsync();
    }

    /// <param name="endedInterval">The one to post.</param>
    private async Task RoundAsync(long endedInterval)
    {
        var managed = fleet.Managed;
        await MeasureAsync("a site's envelope, revised", fleet.Sites.Length, fleet.Derms.PublishAllAsync);
        await EachAsync("a poll of the controls after that", Exchange.ControlList, managed, (session, site) =>
            _turns.PollControlsAsync(session, site, EventsPerPoll)
        );
        await EachAsync("that poll again", Exchange.ControlList, managed, (session, site) =>
            _turns.PollControlsAsync(session, site, EventsPerPoll)
        );
        await EachAsync("any other poll of a site", Exchange.Poll, managed, _turns.PollSiteAsync);
        await EachAsync("a Response", Exchange.Response, managed, Turns.RespondAsync);
        await EachAsync("a post of ten series", Exchange.Post, managed, (session, site) =>
            _turns.PostMirrorsAsync(session, site, endedInterval)
        );
        await EachAsync("a DERStatus", Exchange.Status, managed, Turns.PutStatusAsync);
        _postedIntervals.Add(endedInterval);

        Site[] dialling =
        [
            .. Enumerable.Repeat(fleet.Sites.Where(site => site.IsDirect), HandshakesEach).SelectMany(sites => sites),
        ];
        await EachAsync("a full handshake, and the time", Exchange.Handshake, dialling, async (session, _) =>
            await _turns.PollAsync(session, fleet.Links.Time, "<currentTime>")
        );
    }

    private async Task EachAsync(string what, Exchange exchange, Site[] sites, Func<Session, Site, Task> work)
    {
        var before = fleet.Tally.CountOf(exchange);
        var total = await CpuOfAsync(() =>
            Load.EachAsync(sites.Length, AtOnce, async index =>
                await sites[index].Client.TryUseAsync(session => work(session, sites[index]))
            )
        );
        Add(what, total / (fleet.Tally.CountOf(exchange) - before));
    }

    private async Task MeasureAsync(string what, int units, Func<Task> work) =>
        Add(what, await CpuOfAsync(work) / units);

    private void Add(string what, double microseconds)
    {
        _microseconds.TryAdd(what, []);
        _microseconds[what].Add(microseconds);
    }

    /// <summary>Work that outlasts the requests is their cost too.</summary>
    private async Task<double> CpuOfAsync(Func<Task> work)
    {
        var start = fleet.HeadEnd.ProcessorTime;
        await work();
        var patience = UnixTime.Now + _workload.PeriodSeconds;
        TimeSpan before;
        do
        {
            before = fleet.HeadEnd.ProcessorTime;
            await Task.Delay(200);
        } while (fleet.HeadEnd.ProcessorTime - before > TimeSpan.FromMilliseconds(30) && UnixTime.Now < patience);

        return (fleet.HeadEnd.ProcessorTime - start).TotalMicroseconds;
    }

    private async Task CheckReadingsAsync()
    {
        foreach (var site in fleet.Managed.Take(20))
        {
            var stored = await fleet.HeadEnd.ReadPowerAsync(
                site,
                _workload.StartOf(_postedIntervals[0]),
                _workload.StartOf(_postedIntervals[^1] + 1)
            );
            var posted = _postedIntervals
                .SelectMany(interval =>
                    Enum.GetValues<Mirror>().Select(mirror => (double)site.Meter.PowerW(mirror, interval))
                )
                .ToList();
            if (!stored.Order().SequenceEqual(posted.Order()))
            {
                fleet.Tally.Note(
                    Trouble.Wrong,
                    "other readings are stored than were posted",
                    $"{site.Id} posted {string.Join(' ', posted)}, and has {string.Join(' ', stored)}"
                );
            }
        }
    }
}
