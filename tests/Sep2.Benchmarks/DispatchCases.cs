using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;
using Sep2.Iec104;
using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>The whole server, with each plant behind a gateway's tunnel of its own.</summary>
internal static class DispatchCases
{
    private const int Rounds = 5;
    private const double Limit = 5;

    private static readonly TimeProvider Clock = TimeProvider.System;

    public static Task Iec104Async(int count) =>
        RunAsync(
            count,
            gateway => new
            {
                protocol = "iec104",
                tunnel = new { gateway },
                points = new { w = 1 },
                schedule = new { },
            },
            (tunnel, received) => new ControlledStation(tunnel, new Unit(received), new(), Clock).Closed
        );

    public static Task Iec61850Async(int count) =>
        RunAsync(
            count,
            gateway => new
            {
                protocol = "iec61850",
                tunnel = new { gateway },
                pollSeconds = 60,
            },
            async (tunnel, received) =>
            {
                using var plant = new PlantServer(
                    new()
                    {
                        Model = new() { Schedules = 2, Entries = 4 },
                        OnSchedule = change => change.Schedule is null ? Task.CompletedTask : Task.Run(received),
                    },
                    Clock
                );
                await plant.ServeAsync(tunnel, "server");
            }
        );

    /// <param name="serve">Runs a plant, which calls back with each schedule that it takes.</param>
    private static async Task RunAsync(
        int count,
        Func<string, object> linkOf,
        Func<SocketConnection, Action, Task> serve
    )
    {
        using var server = await ServerProcess.StartAsync();
        var (participant, ids) = (
            server.Pki.LoadParticipant(),
            Enumerable.Range(1, count).Select(number => $"ETST00{number:D8}").ToArray()
        );
        var issuer = Credential.Load(
            Path.Combine(server.Pki.Location, "sm-sub-ca.crt"),
            Path.Combine(server.Pki.Location, "sm-sub-ca.key")
        );
        await server.PostAsync("groups", new { id = "vpp", primacy = 5 });
        await Parallel.ForEachAsync(ids, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (gateway, _) =>
            await server.PostAsync(
                "devices",
                new
                {
                    groups = Enumerable.Repeat("vpp", 1),
                    ratings = new { maxW = 100_000 },
                    link = linkOf(gateway),
                }
            )
        );

        ConcurrentBag<SocketConnection> tunnels = [];
        var taken = 0;
        using (var events = await server.OpenAsync("events?readings=false"))
        {
            var connecting = CountAsync(events, count, item => item.EventType == "link.connected");
            await Parallel.ForEachAsync(ids, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (id, cancel) =>
            {
                var gateway = CertificateIssuer.Issue(CertificateProfile.Named("gateway"), id, issuer, Clock);
                var tunnel = await SocketConnection.ConnectAsync(
                    server.Endpoint,
                    new TlsSettings(gateway, new PinnedValidator([participant.Certificate], Clock), Clock),
                    cancel
                );
                tunnels.Add(tunnel);
                _ = serve(tunnel, () => Interlocked.Increment(ref taken));
            });
            await connecting;
        }

        List<(double Seconds, double Cpu)> runs = [];
        var hour = DateTimeOffset.FromUnixTimeSeconds(Clock.GetUtcNow().ToUnixTimeSeconds() / 3600 * 3600);
        for (var round = 0; round <= Rounds; round++)
        {
            using var events = await server.OpenAsync("events?readings=false");
            var confirming = CountAsync(events, count, item =>
                item.EventType == "delivery" && (string?)JsonNode.Parse(item.Data)!["state"] == "delivered"
            );
            var (watch, cpu, before) = (Stopwatch.StartNew(), server.Process.TotalProcessorTime, taken);
            await server.PostAsync(
                "schedules",
                new
                {
                    group = "vpp",
                    start = hour.AddHours(2),
                    intervalSeconds = 900,
                    valuesW = new[] { count * 1000 * (round + 1) },
                }
            );
            await confirming;
            runs.Add(
                taken - before == count
                    ? (watch.Elapsed.TotalSeconds, (server.Process.TotalProcessorTime - cpu).TotalSeconds)
                    : throw new InvalidOperationException(
                        $"The server has {count} confirmations, but the plants took {taken - before} entries."
                    )
            );
        }

        var median = runs.Skip(1).Order().ElementAt(Rounds / 2);
        Console.WriteLine(
            $"  one entry to {count:N0} plants, from the request to the last confirmation on disk: {median.Seconds:F2} s, with {median.Cpu:F2} s of the server's CPU"
        );
        Console.WriteLine(
            $"  ratio to the 104 profile's {Limit} s: {median.Seconds / Limit:F2}; the first after the start took {runs[0].Seconds:F2} s, the slowest {runs.Max().Seconds:F2} s"
        );
        tunnels.ToList().ForEach(tunnel => tunnel.Abort());
    }

    private static async Task CountAsync(Stream events, int count, Func<SseItem<string>, bool> counts)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(10));
        if (
            await SseParser.Create(events).EnumerateAsync(patience.Token).Where(counts).Take(count).CountAsync()
            != count
        )
        {
            throw new InvalidOperationException("The event stream ended early.");
        }
    }

    private sealed class Unit(Action received) : IStationHandler
    {
        private readonly ScheduleReceiver _schedules = new(new(), Clock);

        public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1)];

        public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
            CommonAddress station,
            int group,
            CancellationToken cancel
        ) => new([new PointValue(TypeId.M_ME_NC_1, new(1), 1000)]);

        public ValueTask<PointValue?> ReadAsync(
            CommonAddress station,
            ObjectAddress address,
            CancellationToken cancel
        ) => default;

        public Sep2.Iec104.Refusal? Check(CommonAddress station, Command command) => null;

        public ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
        {
            var step = _schedules.Receive(command);
            if (step.Entry is not null)
            {
                received();
            }

            return new(step.Result);
        }
    }
}
