using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>Every device subscribes to its group's control list, and each control for the group notifies them all.</summary>
internal sealed partial class NotificationCases(int count)
{
    private const int Receivers = 8;
    private const int Rounds = 5;

    // For each subscriber, the length of the list that it last heard of.
    private readonly int[] _heard = new int[count];

    public static Task RunAsync(int count) => new NotificationCases(count).RunAsync();

    private async Task RunAsync()
    {
        // The subscriptions are made through the proxy port, which spares a handshake for each.
        using var server = await ServerProcess.StartAsync(
            "--Notifications:AllowedNetworks:0=127.0.0.0/8",
            "--Devices:Proxy:Listen=127.0.0.1:0",
            "--Devices:Proxy:Networks:0=127.0.0.1/32"
        );
        var tls = new TlsSettings(
            server.Pki.Issue("aggregator", "receiver"),
            new PinnedValidator([server.Pki.LoadServer().Certificate], TimeProvider.System),
            TimeProvider.System
        );
        var receivers = Enumerable
            .Range(0, Receivers)
            .Select(_ => new SocketListener(
                HostPort.Parse("127.0.0.1:0"),
                (connection, stop) => ReceiveAsync(connection, tls, stop),
                TimeProvider.System,
                NullLogger.Instance
            ))
            .ToList();
        await SubscribeAsync(server, receivers);

        var rates = new List<(double PerSecond, double PerCpuSecond)>();
        for (var round = 1; round <= 1 + Rounds; round++)
        {
            var (watch, cpu) = (Stopwatch.StartNew(), server.Process.TotalProcessorTime);
            await OrderAsync(server, round);
            await HeardAsync(round, count);
            rates.Add(
                (count / watch.Elapsed.TotalSeconds, count / (server.Process.TotalProcessorTime - cpu).TotalSeconds)
            );
        }

        var median = rates.Skip(1).Order().ElementAt(Rounds / 2);
        Console.WriteLine(
            $"  {count:N0} subscribers: {median.PerSecond:N0} notifications a second (target: at least 2,000), {median.PerCpuSecond:N0} for each CPU second of the server"
        );

        await OrderAsync(server, 2 + Rounds);
        var before = await HeardAsync(2 + Rounds, count / 4);
        await server.KillAndRestartAsync();
        Console.WriteLine(
            $"  killed after {before:N0} had heard; after the restart {await HeardAsync(2 + Rounds, count):N0} have"
        );
        foreach (var receiver in receivers)
        {
            await receiver.DisposeAsync();
        }
    }

    private static Task OrderAsync(ServerProcess server, int round) =>
        server.PostAsync(
            "controls",
            new
            {
                group = "all",
                start = DateTimeOffset.UtcNow.AddDays(round),
                durationSeconds = 60,
                modes = new { maxLimWPct = round },
            }
        );

    private async Task<int> HeardAsync(int length, int atLeast)
    {
        for (var watch = Stopwatch.StartNew(); ; await Task.Delay(10))
        {
            var heard = _heard.AsSpan().Count(length);
            if (heard >= atLeast)
            {
                return heard;
            }

            if (watch.Elapsed > TimeSpan.FromMinutes(3))
            {
                throw new InvalidOperationException($"{count - heard} notifications were lost.");
            }
        }
    }

    private async Task SubscribeAsync(ServerProcess server, List<SocketListener> receivers)
    {
        await server.PostAsync("groups", new { id = "all", primacy = 1 });
        var issuer = Credential.Load(
            Path.Combine(server.Pki.Location, "mica.crt"),
            Path.Combine(server.Pki.Location, "mica.key")
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new(server.AddressOf("Devices:Proxy:Listen")),
        };
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (index, cancel) =>
        {
            var certificate = CertificateIssuer
                .Issue(CertificateProfile.Named("device"), $"{index}", issuer, TimeProvider.System)
                .Certificate;
            await server.PostAsync("devices", new { lfdi = $"{certificate.Lfdi}", groups = (string[])["all"] });
            async Task<string> SendAsync(string href, string? xml = null)
            {
                using var request = new HttpRequestMessage(xml is null ? HttpMethod.Get : HttpMethod.Post, href)
                {
                    Content = xml is null ? null : new StringContent(xml, null, "application/sep+xml"),
                };
                request.Headers.Add("Client-Cert", $":{Convert.ToBase64String(certificate.Der.Span)}:");
                using var response = await http.SendAsync(request, cancel);
                return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync(cancel);
            }

            var subscriptions = Link()
                .Matches(await SendAsync("/sep2/edev"))
                .Single(link => link.Value.EndsWith("/sub", StringComparison.Ordinal))
                .Value;
            var controls = Link()
                .Matches(await SendAsync($"{subscriptions[..^4]}/derp?s=1"))
                .Single(link => link.Value.EndsWith("/derc", StringComparison.Ordinal))
                .Value;
            await SendAsync(
                subscriptions,
                $"""
                <Subscription xmlns="urn:ieee:std:2030.5:ns"><subscribedResource>{controls}</subscribedResource><encoding>0</encoding><level>+S1</level>
                <limit>10</limit><notificationURI>https://{receivers[
                    index % Receivers
                ].Address}/{index}</notificationURI></Subscription>
                """
            );
        });
    }

    private async Task ReceiveAsync(SocketConnection socket, TlsSettings settings, CancellationToken stop)
    {
        await using var tls = await TlsConnection.AcceptAsync(socket, settings, stop);
        for (var request = ""; await tls.Input.ReadAsync(stop) is { IsCompleted: false } read; )
        {
            request += Encoding.ASCII.GetString(read.Buffer);
            tls.Input.AdvanceTo(read.Buffer.End);
            if (request.EndsWith("</Notification>", StringComparison.Ordinal))
            {
                _heard[
                    int.Parse(request.AsSpan("POST /".Length..request.IndexOf(" HTTP", StringComparison.Ordinal)), null)
                ] = request.AsSpan().Count("<opModMaxLimW>");
                request = "";
                await tls.Output.WriteAsync("HTTP/1.1 204 No Content\r\n\r\n"u8.ToArray(), stop);
            }
        }
    }

    [GeneratedRegex("(?<=href=\")[^\"]+")]
    private static partial Regex Link();
}
