using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Benchmarks.State;

/// <summary>The sites and aggregators of one head-end, and the DERMS that gives them their envelopes.</summary>
internal sealed class StateFleet : IAsyncDisposable
{
    public StateFleet(Workload workload, IHeadEnd headEnd, Dictionary<string, Credential> credentials)
    {
        var clock = TimeProvider.System;
        var server = new PinnedValidator([headEnd.Pki.LoadServer().Certificate], clock);
        Client ClientOf(string name, bool isAggregator) =>
            new(
                headEnd,
                new(credentials[name], server, clock) { Ciphers = TlsCiphers.Ccm8, ReadsInline = true },
                Tally,
                isAggregator
            );

        Workload = workload;
        HeadEnd = headEnd;
        Aggregators =
        [
            .. Enumerable
                .Range(0, workload.Aggregators)
                .Select(number => ClientOf(Credentials.NameOfAggregator(number), isAggregator: true)),
        ];

        // The first post is for the interval before the one that is running.
        var firstInterval = workload.IntervalAt(UnixTime.Now) - 1;
        Sites = new Site[workload.Sites];
        for (var number = 0; number < Sites.Length; number++)
        {
            var isDirect = Workload.IsDirect(number);
            var client = isDirect
                ? ClientOf($"{Site.IdPrefix}{number}", isAggregator: false)
                : Aggregators[workload.AggregatorOf(number)];
            var lfdi = isDirect ? client.Tls.Credential.Certificate.Lfdi : Lfdi.Of(BitConverter.GetBytes(number));
            Sites[number] = new(number, lfdi, client, new(number, workload, firstInterval));
        }

        Managed = [.. Sites.Where(site => !site.IsDirect)];
        Derms = new(workload, headEnd, Sites, Tally);
        ControlLists = new(workload, Derms, Tally);
    }

    public Workload Workload { get; }

    public IHeadEnd HeadEnd { get; }

    public Tally Tally { get; } = new();

    public Client[] Aggregators { get; }

    public Site[] Sites { get; }

    /// <summary>The sites behind aggregators.</summary>
    public Site[] Managed { get; }

    public Derms Derms { get; }

    public ControlLists ControlLists { get; }

    public ZoneSums[] Zones { get; } = [.. Enumerable.Range(0, Workload.Zones).Select(_ => new ZoneSums())];

    public ServerLinks Links { get; set; } = null!;

    /// <summary>One for each aggregator, once they listen.</summary>
    public NotificationListener[] Listeners { get; private set; } = [];

    /// <param name="ports">Those that existing subscriptions name, or null for any free ones.</param>
    public void Listen(int[]? ports) =>
        Listeners = [
            .. Aggregators.Select(
                (aggregator, number) =>
                    new NotificationListener(ports?[number] ?? 0, aggregator.Tls, (site, notification) =>
                        ControlLists.TakeNotified(Sites[site], notification)
                    )
            ),
        ];

    /// <summary>Waits until every subscribed site has had a notification since that time.</summary>
    public async Task UntilNotifiedAsync(double since)
    {
        const int PatienceSeconds = 600;
        if (
            !await UnixTime.WaitUntilAsync(
                () => Managed.All(site => site.LastNotified >= since),
                UnixTime.Now + PatienceSeconds
            )
        )
        {
            throw new InvalidOperationException(
                $"{Managed.Count(site => !(site.LastNotified >= since))} sites were not notified of their envelopes."
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var party in Listeners.Concat<IAsyncDisposable>(Sites.Select(site => site.Client).Distinct()))
        {
            await party.DisposeAsync();
        }
    }
}
