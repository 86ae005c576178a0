using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The gateway's side of HKS4. It never answers a packet: a good one makes it call its administrator.</summary>
internal sealed class WakeUpService(
    GatewaySettings settings,
    AdministratorProfile administrator,
    Proxy proxy,
    TimeProvider clock,
    ILogger log
) : IDisposable
{
    private readonly Socket _socket = SocketListener.Bind(administrator.WakeUp, SocketType.Dgram);
    private readonly ConcurrentDictionary<WakeUpVerdict, long> _counts = [];

    public HostPort Address => HostPort.Of((IPEndPoint)_socket.LocalEndPoint!);

    public IReadOnlyDictionary<WakeUpVerdict, long> Counts => _counts;

    public async Task ListenAsync(TaskGroup work, CancellationToken stop)
    {
        var verifier = new WakeUpVerifier(
            SmPkiName.GatewayOf(settings.Wan.Certificate)!.Value,
            administrator.Signature.PublicKey,
            clock
        )
        {
            ChecksPerMinute = administrator.ChecksPerMinute ?? WakeUpVerifier.DefaultChecksPerMinute,
        };

        // The largest datagram, because Windows fails a receive that does not fit.
        var buffer = new byte[ushort.MaxValue];
        while (true)
        {
            var received = await _socket.ReceiveFromAsync(buffer, _socket.LocalEndPoint!, stop);
            var verdict = verifier.Judge(buffer.AsSpan(0, received.ReceivedBytes));
            var count = _counts.AddOrUpdate(verdict, 1, (_, before) => before + 1);
            if (verdict == WakeUpVerdict.Accepted)
            {
                log.Woken(received.RemoteEndPoint);
                work.Run(CallBackAsync);
            }
            else if (count <= 10 || long.IsPow2(count))
            {
                log.Ignored(received.RemoteEndPoint, verdict, count);
            }
        }
    }

    public void Dispose() => _socket.Dispose();

    private async Task CallBackAsync(CancellationToken stop)
    {
        using var deadline = new Deadline(Management.Timeout, clock, stop);
        try
        {
            await using var call = await SocketConnection.ConnectAsync(
                administrator.Address,
                Proxy.Pinning(settings.Wan, clock, administrator.Tls),
                deadline.Token
            );
            while (await Management.ReceiveAsync(call, deadline.Token) is { } name)
            {
                var failure = settings.Profiles.FirstOrDefault(profile =>
                    profile.Scenario == Scenario.Hks4 && profile.IsNamed(name)
                )
                    is { } ordered
                    ? await proxy.OpenAsync(ordered, "the administrator's order")
                    : new(CloseKind.NotAllowed, $"the gateway has no HKS4 profile '{name}'");
                await Management.SendAsync(call, failure?.ToString() ?? Management.Opened, deadline.Token);
            }
        }
        catch (Exception e) when (e is IOException or OperationCanceledException && !stop.IsCancellationRequested)
        {
            log.CallFailed(deadline.HasPassed ? new(CloseKind.TimedOut, "it took too long") : CloseReason.Of(e));
        }
    }
}
