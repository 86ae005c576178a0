using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Sep2.ClsEedi;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>Control boxes that each dial the endpoint as a gateway does, answer their polls, and acknowledge every control.</summary>
internal sealed class ControlBoxCase(ServerProcess server)
{
    private const int WarmUp = 300;
    private const int Rounds = 3;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly ConcurrentBag<SocketConnection> _tunnels = [];
    private readonly Credential _participant = server.Pki.LoadParticipant();
    private readonly Credential _issuer = Credential.Load(
        Path.Combine(server.Pki.Location, "sm-sub-ca.crt"),
        Path.Combine(server.Pki.Location, "sm-sub-ca.key")
    );
    private int _controls;

    public static async Task RunAsync(int count)
    {
        using var server = await ServerProcess.StartAsync();
        var boxes = new ControlBoxCase(server);
        try
        {
            await boxes.MeasureAsync(count);
        }
        finally
        {
            boxes._tunnels.ToList().ForEach(tunnel => tunnel.Abort());
        }
    }

    private static async Task UntilAsync(Func<Task<bool>> isDone, string what)
    {
        for (var watch = Stopwatch.StartNew(); !await isDone(); await Task.Delay(250))
        {
            if (watch.Elapsed > Patience)
            {
                throw new TimeoutException($"Not every box has {what}.");
            }
        }
    }

    private static StateMessage StateOf(Limit? limit) =>
        new(DateTimeOffset.UtcNow)
        {
            Limits = limit is null ? null : new Dictionary<Flow, Limit> { [Flow.Consumption] = limit },
            Meters =
            [
                new("m", MeterSource.Controllable, new Dictionary<DataPoint, double> { [DataPoint.Power] = 3000 }),
            ],
            UseCases = ["lpc", "mpc"],
        };

    private async Task MeasureAsync(int count)
    {
        var ids = Enumerable.Range(1, WarmUp + count).Select(number => $"ETST00{number:D8}").ToArray();
        await server.PostAsync("groups", new { id = "area", primacy = 5 });
        await RegisterAsync(ids[..WarmUp]);
        await DialAsync(ids[..WarmUp]);

        // A registered link waits for its tunnel, so the registration is part of what a box costs.
        var (heap, resident) = (await server.HeapBytesAsync(), server.ResidentBytes());
        await RegisterAsync(ids[WarmUp..]);
        await DialAsync(ids[WarmUp..]);
        await DimAsync("warm-up", 9000);
        var (heapKb, residentKb) = (
            (await server.HeapBytesAsync() - heap) / 1e3,
            (server.ResidentBytes() - resident) / 1e3
        );
        Console.WriteLine(
            $"  {count:N0} idle boxes: {residentKb / count:F1} KB resident each, {heapKb / count:F1} KB of it on the heap (target: at most 60; 'tunnels-idle' gives a bare tunnel)"
        );
        for (var round = 0; round < Rounds; round++)
        {
            var (received, stored, cpu) = await DimAsync($"dimming-{round}", 4200 + round);
            Console.WriteLine(
                $"  {ids.Length:N0} boxes had the limit after {received.TotalSeconds:F1} s, and all acknowledgements were on disk after {stored.TotalSeconds:F1} s (target: 10), for {cpu.TotalSeconds:F1} s of the server's CPU"
            );
        }
    }

    private Task RegisterAsync(string[] gateways) =>
        Parallel.ForEachAsync(gateways, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (gateway, _) =>
            await server.PostAsync(
                "devices",
                new
                {
                    id = gateway,
                    groups = new[] { "area" },
                    link = new { protocol = "clseedi", tunnel = new { gateway } },
                }
            )
        );

    private Task DialAsync(string[] gateways) =>
        Parallel.ForEachAsync(gateways, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (id, cancel) =>
        {
            var clock = TimeProvider.System;
            var gateway = CertificateIssuer.Issue(CertificateProfile.Named("gateway"), id, _issuer, clock);
            var tls = new TlsSettings(gateway, new PinnedValidator([_participant.Certificate], clock), clock);
            var tunnel = await SocketConnection.ConnectAsync(server.Endpoint, tls, cancel);
            _tunnels.Add(tunnel);
            var (mqtt, topics) = (
                new MqttClient(tunnel, keepAliveSeconds: 300, clock),
                TopicPair.DefaultFor(id).Reversed()
            );
            await await Task.WhenAny(ServeAsync(mqtt, topics), mqtt.OpenAsync(topics, cancel));
        });

    private Task ServeAsync(MqttClient mqtt, TopicPair topics)
    {
        Limit? held = null;
        return mqtt.RunAsync(AnswerAsync, CancellationToken.None);

        Task AnswerAsync(string topic, byte[] payload, CancellationToken cancel)
        {
            var request = MessageReader.Read(payload);
            if (request is ControlMessage control)
            {
                held = control.Limits![Flow.Consumption];
                Interlocked.Increment(ref _controls);
            }

            ClsMessage answer = request is ControlMessage ? new AckMessage(AckError.None) : StateOf(held);
            return mqtt.PublishAsync(
                topics.Outgoing,
                MessageWriter.Write(answer with { Relation = request.Id }, "box"),
                cancel
            );
        }
    }

    private async Task<(TimeSpan Received, TimeSpan Stored, TimeSpan Cpu)> DimAsync(string id, int watts)
    {
        Volatile.Write(ref _controls, 0);
        var (watch, cpu) = (Stopwatch.StartNew(), server.Process.TotalProcessorTime);
        await server.PostAsync(
            "controls",
            new
            {
                id,
                group = "area",
                durationSeconds = 3600,
                modes = new { loadLimW = watts },
            }
        );
        await UntilAsync(() => Task.FromResult(Volatile.Read(ref _controls) >= _tunnels.Count), "received the limit");
        var received = watch.Elapsed;
        await UntilAllAreAsync(id, "started");
        var figures = (received, watch.Elapsed, server.Process.TotalProcessorTime - cpu);

        // The next dimming starts from free boxes too, so it must record the duty to release them first.
        await server.PostAsync($"controls/{id}/cancel", new { });
        await UntilAsync(() => Task.FromResult(Volatile.Read(ref _controls) >= 2 * _tunnels.Count), "been released");
        await UntilAllAreAsync(id, "cancelled");
        return figures;
    }

    // A page is read again until all on it are in the state, so the figure includes one reading of the list.
    private async Task UntilAllAreAsync(string control, string state)
    {
        string? cursor = null;
        do
        {
            var route =
                $"controls/{control}/deliveries?limit=1000{(cursor is null ? "" : $"&cursor={Uri.EscapeDataString(cursor)}")}";
            await UntilAsync(
                async () =>
                {
                    var page = JsonNode.Parse(await server.SendAsync(HttpMethod.Get, route))!;
                    cursor = (string?)page["next"];
                    return page["items"]!.AsArray().All(delivery => (string?)delivery!["state"] == state);
                },
                "a stored acknowledgement"
            );
        } while (cursor is not null);
    }
}
