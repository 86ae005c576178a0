using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

internal static class TunnelCases
{
    private const int Rounds = 5;
    private const long BytesPerRound = 512 << 20;

    private static readonly HostPort AnyPort = HostPort.Parse("127.0.0.1:0");

    /// <summary>Each gateway has its own certificate and device, makes one 2030.5 request, and then idles.</summary>
    public static async Task IdleAsync(int count)
    {
        const int WarmUp = 300;
        using var server = await ServerProcess.StartAsync();
        var participant = server.Pki.LoadParticipant();
        var issuer = Credential.Load(
            Path.Combine(server.Pki.Location, "sm-sub-ca.crt"),
            Path.Combine(server.Pki.Location, "sm-sub-ca.key")
        );
        var ids = Enumerable.Range(1, WarmUp + count).Select(number => $"ETST00{number:D8}").ToArray();
        await Parallel.ForEachAsync(ids, new ParallelOptions { MaxDegreeOfParallelism = 32 }, async (gateway, _) =>
            await server.PostAsync("devices", new { link = new { tunnel = new { gateway } } })
        );

        ConcurrentBag<SocketConnection> tunnels = [];
        await DialAsync(ids[..WarmUp]);
        var (before, cpu) = (server.ResidentBytes(), server.Process.TotalProcessorTime);
        await DialAsync(ids[WarmUp..]);
        var (after, spent) = (server.ResidentBytes(), server.Process.TotalProcessorTime - cpu);

        // A tunnel that the server had dropped would cost it nothing.
        await Parallel.ForEachAsync(tunnels, PollAsync);
        Console.WriteLine(
            $"  {count:N0} tunnels: resident memory grew from {before / 1e6:F0} to {after / 1e6:F0} MB, {(after - before) / 1e3 / count:F1} KB each (target: at most 60)"
        );
        Console.WriteLine($"  {spent.TotalMilliseconds / count:F1} ms of the server's CPU to open each");
        tunnels.ToList().ForEach(tunnel => tunnel.Abort());

        Task DialAsync(string[] gateways) =>
            Parallel.ForEachAsync(gateways, new ParallelOptions { MaxDegreeOfParallelism = 4 }, async (id, cancel) =>
            {
                var gateway = CertificateIssuer.Issue(
                    CertificateProfile.Named("gateway"),
                    id,
                    issuer,
                    TimeProvider.System
                );
                var tunnel = await SocketConnection.ConnectAsync(
                    server.Endpoint,
                    Pinning(gateway, participant),
                    cancel
                );
                tunnels.Add(tunnel);
                await PollAsync(tunnel, cancel);
            });
    }

    /// <summary>One stream through a forward link and one through socat, both from AES-128-GCM to plain TCP and back.</summary>
    public static async Task ForwardAsync()
    {
        var accepted = Channel.CreateUnbounded<SocketConnection>();
        await using var backend = new SocketListener(
            AnyPort,
            async (connection, stop) =>
            {
                accepted.Writer.TryWrite(connection);
                await Task.Delay(Timeout.Infinite, stop);
            },
            TimeProvider.System,
            NullLogger.Instance
        );
        using var server = await ServerProcess.StartAsync();
        await server.PostAsync(
            "devices",
            new
            {
                link = new
                {
                    protocol = "forward",
                    tunnel = new { gateway = "ETST0000000001" },
                    backend = $"{backend.Address}",
                },
            }
        );
        await using var tunnel = await SocketConnection.ConnectAsync(
            server.Endpoint,
            Pinning(server.Pki.Issue("gateway", "ETST0000000001"), server.Pki.LoadParticipant())
        );
        var ours = (server.Process, Tls: tunnel, Plain: await accepted.Reader.ReadAsync());

        var (socat, address) = await StartSocatAsync(server, backend.Address);
        try
        {
            // P-256, because socat cannot be given a brainpool group. The handshake is not measured.
            await using var relayed = await SocketConnection.ConnectAsync(
                address,
                Pinning(server.Pki.Issue("device", "load"), server.Pki.LoadServer())
            );
            var theirs = (Process: socat, Tls: relayed, Plain: await accepted.Reader.ReadAsync());
            await CompareAsync(
                "to the back-end",
                () => RateAsync(ours.Process, ours.Tls, ours.Plain),
                () => RateAsync(socat, theirs.Tls, theirs.Plain)
            );
            await CompareAsync(
                "to the gateway",
                () => RateAsync(ours.Process, ours.Plain, ours.Tls),
                () => RateAsync(socat, theirs.Plain, theirs.Tls)
            );
        }
        finally
        {
            socat.Kill();
            socat.Dispose();
        }
    }

    private static TlsSettings Pinning(Credential own, Credential peer) =>
        new(own, new PinnedValidator([peer.Certificate], TimeProvider.System), TimeProvider.System)
        {
            Ciphers = TlsCiphers.Gcm,
        };

    private static async ValueTask PollAsync(SocketConnection tunnel, CancellationToken cancel)
    {
        await tunnel.Output.WriteAsync("GET /sep2/dcap HTTP/1.1\r\nHost: vpp\r\n\r\n"u8.ToArray(), cancel);
        for (var answer = ""; !answer.Contains("</DeviceCapability>", StringComparison.Ordinal); )
        {
            var read = await tunnel.Input.ReadAsync(cancel);
            answer += Encoding.ASCII.GetString(read.Buffer);
            tunnel.Input.AdvanceTo(read.Buffer.End);
            if (read.IsCompleted || !answer.StartsWith("HTTP/1.1 200", StringComparison.Ordinal))
            {
                throw new InvalidOperationException($"The server answered '{answer}'.");
            }
        }
    }

    private static async Task<(Process, HostPort)> StartSocatAsync(ServerProcess server, HostPort backend)
    {
        HostPort address;
        using (var free = SocketListener.Bind(AnyPort, SocketType.Stream))
        {
            address = HostPort.Of((IPEndPoint)free.LocalEndPoint!);
        }

        var listen =
            $"OPENSSL-LISTEN:{address.Port},bind=127.0.0.1,cert=server.crt,key=server.key,cafile=serca.crt,cipher=ECDHE-ECDSA-AES128-GCM-SHA256";
        var socat = Process.Start(
            new ProcessStartInfo("socat", ["-d", "-d", listen, $"TCP:{backend}"])
            {
                WorkingDirectory = server.Pki.Location,
                RedirectStandardError = true,
            }
        )!;
        while (
            await socat.StandardError.ReadLineAsync() is { } line
            && !line.Contains("listening on", StringComparison.Ordinal)
        ) { }

        _ = socat.StandardError.BaseStream.CopyToAsync(Stream.Null);
        return (socat, address);
    }

    private static async Task CompareAsync(string direction, Func<Task<double>> ours, Func<Task<double>> theirs)
    {
        // Lets the compiler finish its tiers.
        await ours();
        await ours();
        List<double> own = [],
            socat = [];
        for (var round = 0; round < Rounds; round++)
        {
            own.Add(await ours());
            socat.Add(await theirs());
        }

        var (we, they) = (own.Order().ElementAt(Rounds / 2), socat.Order().ElementAt(Rounds / 2));
        Console.WriteLine(
            $"  {direction}: ours {we / 1e6:F0} MB per CPU second, socat {they / 1e6:F0}, ratio {we / they:F2} (target: at least 0.5)"
        );
    }

    /// <returns>Bytes for each CPU second of the relay.</returns>
    private static async Task<double> RateAsync(Process relay, SocketConnection from, SocketConnection to)
    {
        var before = relay.TotalProcessorTime;
        var sending = Task.Run(async () =>
        {
            var block = new byte[64 << 10];
            for (long sent = 0; sent < BytesPerRound; sent += block.Length)
            {
                await from.Output.WriteAsync(block);
            }
        });
        for (long received = 0; received < BytesPerRound; )
        {
            var read = await to.Input.ReadAsync();
            received += read.IsCompleted
                ? throw new InvalidOperationException("The relay closed the connection.")
                : read.Buffer.Length;
            to.Input.AdvanceTo(read.Buffer.End);
        }

        await sending;
        return BytesPerRound / (relay.TotalProcessorTime - before).TotalSeconds;
    }
}
