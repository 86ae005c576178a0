using System.Globalization;

namespace Sep2.Benchmarks;

/// <summary>What it costs to revise a site's prices, and whether a thousand revisions leave a trace.</summary>
internal static class PriceCases
{
    private const int Intervals = 288;
    private const int IntervalSeconds = 300;

    public static async Task RunAsync(int revisions)
    {
        using var bench = await Bench.OfSitesAsync();
        var server = bench.Server;
        var sites = bench.Limited.Take(100).Select(poller => poller.Id).ToList();
        foreach (var site in sites)
        {
            using var tariff = new StringContent($$"""{"id": "{{site}}", "device": "{{site}}", "currency": "AUD"}""");
            await server.SendAsync(HttpMethod.Post, "tariffs", tariff);
        }

        var revision = 0;
        async Task RevisePricesAsync(string site)
        {
            using var prices = Prices(revision++);
            await server.SendAsync(HttpMethod.Put, $"tariffs/{site}/prices", prices);
        }

        async Task ReviseEnvelopeAsync(string site)
        {
            using var envelope = EnvelopeCases.Publication([site], revision++);
            await server.SendAsync(HttpMethod.Post, "envelopes", envelope);
        }

        Task<double> CostAsync(Func<string, Task> revise, List<string> of) =>
            Figures.CpuOfAsync(server.Process, of.Count, async () =>
            {
                foreach (var site in of)
                {
                    await revise(site);
                }
            });

        await Figures.CompareAsync(
            $"revising a site's {Intervals} import and export prices",
            () => CostAsync(RevisePricesAsync, sites),
            "its envelope of two limits",
            () => CostAsync(ReviseEnvelopeAsync, sites),
            0.5
        );

        await CostAsync(RevisePricesAsync, [.. Enumerable.Repeat(sites[0], revisions)]);
        await Figures.CompareAsync(
            $"a revision after {revisions:N0} others",
            () => CostAsync(RevisePricesAsync, [.. Enumerable.Repeat(sites[0], sites.Count)]),
            "after a few",
            () => CostAsync(RevisePricesAsync, sites[1..]),
            0.5
        );
    }

    /// <summary>A day from the interval that is running. Each price differs from the revision before.</summary>
    private static StringContent Prices(int revision)
    {
        var start = DateTimeOffset.FromUnixTimeSeconds(
            DateTimeOffset.UtcNow.ToUnixTimeSeconds() / IntervalSeconds * IntervalSeconds
        );
        var random = new Random(1);
        string Values() =>
            string.Join(
                ',',
                Enumerable
                    .Range(0, Intervals)
                    .Select(_ => ((random.Next(50_000) + revision) / 100_000m).ToString(CultureInfo.InvariantCulture))
            );

        return new(
            $$"""{"start":"{{start.UtcDateTime:s}}Z","intervalSeconds":{{IntervalSeconds}},"importPrices":[{{Values()}}],"exportPrices":[{{Values()}}]}""",
            null,
            "application/json"
        );
    }
}
