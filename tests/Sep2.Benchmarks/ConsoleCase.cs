using System.Security.Cryptography;
using Sep2.Fleet;
using Sep2.Storage;

namespace Sep2.Benchmarks;

/// <summary>
/// How long each page of the console takes in an incident: a large fleet reports, a tenth of it has envelopes, one feeder
/// follows a schedule, and every site ignores a backstop.
/// </summary>
internal static class ConsoleCase
{
    private const int Rounds = 7;
    private const int TargetMs = 300;

    private static readonly string[] Pages =
    [
        "/",
        "/emergency",
        "/alarms",
        "/alarms?sort=where",
        "/devices",
        "/devices?sort=-power",
        "/devices?sort=-id",
        "/devices?search=nowhere",
        "/devices/site-7",
        "/devices/site-7?hours=168",
        "/devices/site-7/envelope",
        "/devices/site-7/trace",
        "/register",
        "/groups",
        "/groups/all",
        "/controls",
        "/controls?shares=true",
        "/controls/backstop",
        "/new-control",
        "/schedules",
        "/schedules/day",
        "/schedules/day/shares",
        "/envelopes",
        "/tariffs",
        "/load-controls",
        "/reservations",
        "/messages",
        "/files",
        "/curves",
        "/presets/rule21",
        "/evidence",
        "/evidence?device=site-7",
        "/audit",
        "/tunnels",
        "/stations",
        "/webhooks",
        "/pki",
        "/access",
        "/companies",
        "/reference",
    ];

    public static async Task RunAsync(int sites)
    {
        using var server = await ServerProcess.StartAsync("--Retention:Enabled=false", "--Compliance:GraceSeconds=0");
        await TotalCases.RegisterAsync(server, sites);
        await OrderAsync(server, sites);
        var now = DateTimeOffset.UtcNow.WholeSeconds();
        await server.KillAndRestartAsync(() =>
            TotalCases.FillAsync(
                () => new LiteDbStore(server.Folder),
                [now.AddSeconds(1), now.AddSeconds(2), now.AddSeconds(3)],
                arrival: null
            )
        );
        Console.WriteLine($"  {sites:N0} sites have reported");
        await UntilAsync(async () => (int)(await TotalCases.GetAsync(server, "overview"))["alarmCount"]! >= sites);
        var pictureMs = await Figures.MillisecondsOfAsync(() =>
            UntilAsync(async () =>
                (await server.SendAsync(HttpMethod.Get, "/controls/backstop")).Contains(
                    "Beyond the order",
                    StringComparison.Ordinal
                )
            )
        );
        Console.WriteLine($"  each has an alarm, and the backstop's first picture takes {pictureMs:N0} ms");

        Console.WriteLine(
            $"  the baseline, /healthz, takes {await TotalCases.MedianMsAsync(server, "/healthz", Rounds):F0} ms"
        );
        foreach (var page in Pages)
        {
            var times = new List<double>();
            for (var round = 0; round <= Rounds; round++)
            {
                times.Add(await Figures.MillisecondsOfAsync(() => server.SendAsync(HttpMethod.Get, page)));
            }

            var later = times.Skip(1).Order().ToList();
            Console.WriteLine(
                $"  {page, -28} median {later[Rounds / 2], 4:F0} ms, worst {later[^1], 4:F0}, first {times[0], 4:F0}{(later[^1] > TargetMs ? $" (target: at most {TargetMs})" : "")}"
            );
        }
    }

    private static async Task OrderAsync(ServerProcess server, int sites)
    {
        var start = DateTimeOffset.UtcNow.Floor(TimeSpan.FromMinutes(15));
        int[] DayOf(int intervals, int least) =>
            [.. Enumerable.Range(0, intervals).Select(_ => RandomNumberGenerator.GetInt32(least, 2 * least))];
        await server.PostAsync(
            "envelopes",
            new
            {
                start,
                intervalSeconds = 300,
                sites = Enumerable
                    .Range(0, sites / 10)
                    .Select(number => new { device = $"site-{number}", genLimW = DayOf(288, 2500) }),
            }
        );
        await server.PostAsync(
            "schedules",
            new
            {
                id = "day",
                group = "feeder-0",
                start,
                intervalSeconds = 900,
                valuesW = DayOf(96, 100_000),
            }
        );
        await server.PostAsync(
            "tokens",
            new
            {
                id = "company",
                role = "viewer",
                groups = (string[])["feeder-0"],
            }
        );
        await server.OrderBackstopAsync(3600);
    }

    private static async Task UntilAsync(Func<Task<bool>> isSo)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(6));
        while (!await isSo())
        {
            await Task.Delay(TimeSpan.FromMilliseconds(500), patience.Token);
        }
    }
}
