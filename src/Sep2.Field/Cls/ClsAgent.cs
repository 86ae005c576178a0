using System.IO.Pipelines;
using Microsoft.Extensions.Logging;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>Joins a program on a controller to the gateway's tunnels. Either may be the one that dials.</summary>
public sealed class ClsAgent(TimeProvider clock, ILogger log) : IAsyncDisposable
{
    /// <summary>An hour short of the 48 after which a gateway ends a session.</summary>
    public static readonly TimeSpan DefaultRenewal = TimeSpan.FromHours(47);

    /// <summary>How long a local client waits for the gateway to open a tunnel.</summary>
    internal static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly TaskGroup _work = new(log);
    private readonly WaitingRoom _waiting = new();
    private readonly List<SocketListener> _listeners = [];

    /// <summary>HKS3 for a local client: each connection to the port gets a tunnel of its own.</summary>
    /// <returns>The address that is listened on.</returns>
    public HostPort OfferPort(HostPort listen, HanClient han) => OfferPort(listen, async (local, stop) =>
        {
            await using var tunnel = await han.OpenAsync(null, stop);
            log.OpenedTunnel(han.Gateway, han.Variant);
            await CarryAsync(local, tunnel, stop);
        });

    /// <summary>HKS4 and HKS5 for a local client: each connection to the port takes a tunnel that the gateway has opened.</summary>
    public (HostPort Local, HostPort Han) OfferPort(HostPort listen, HostPort accept, TlsSettings tls) =>
        (OfferPort(listen, async (local, stop) =>
            {
                using var deadline = new Deadline(Patience, clock, stop);
                try
                {
                    await using var tunnel = await _waiting.TakeAsync(deadline.Token);
                    await CarryAsync(local, tunnel, stop);
                }
                catch (OperationCanceledException) when (deadline.HasPassed)
                {
                    throw new TunnelException(
                        CloseKind.TimedOut,
                        $"the gateway opened none within {Patience.TotalSeconds} s"
                    );
                }
            }), Accept(accept, tls, (tunnel, stop) => _waiting.OfferAsync(tunnel, null, stop)));

    /// <summary>HKS3 for a local server: one tunnel is kept open, and renewed up to a tenth before <paramref name="renewal"/>.</summary>
    public void KeepOpen(HostPort server, HanClient han, TimeSpan renewal) =>
        _work.Run(async stop =>
        {
            var backoff = Backoff.InTheField();
            while (true)
            {
                if (
                    await RunSessionAsync(server, han, renewal * (1 - (Random.Shared.NextDouble() / 10)), backoff, stop)
                )
                {
                    continue;
                }

                var wait = backoff.Next();
                var waiting = Task.Delay(wait, clock, stop);
                log.TriesAgain(wait.TotalSeconds);
                await waiting;
            }
        });

    /// <summary>HKS4 and HKS5 for a local server: each tunnel that the gateway opens is connected to it.</summary>
    public HostPort Serve(HostPort server, HostPort accept, TlsSettings tls) =>
        Accept(accept, tls, async (tunnel, stop) =>
        {
            await using var local = await SocketConnection.ConnectAsync(server, clock, stop);
            await CarryAsync(local, tunnel, stop);
        });

    public async ValueTask DisposeAsync()
    {
        await _work.DisposeAsync();
        foreach (var listener in _listeners)
        {
            await listener.DisposeAsync();
        }
    }

    /// <returns>Whether the session ended for its renewal.</returns>
    private async Task<bool> RunSessionAsync(
        HostPort server,
        HanClient han,
        TimeSpan renewal,
        Backoff backoff,
        CancellationToken stop
    )
    {
        var started = clock.GetTimestamp();
        try
        {
            // The local server comes first: while it is down, a tunnel would only cost the gateway's data plan.
            await using var local = await SocketConnection.ConnectAsync(server, clock, stop);
            await using var tunnel = await han.OpenAsync(null, stop);
            using var deadline = new Deadline(renewal, clock, stop);
            log.OpenedTunnel(han.Gateway, han.Variant);
            var relay = NewRelay();
            try
            {
                var reason = await relay.RunAsync(local, tunnel, deadline.Token);
                log.ClosedTunnel(relay.BytesFromNear, relay.BytesFromFar, reason);
            }
            catch (OperationCanceledException) when (deadline.HasPassed)
            {
                log.ClosedTunnel(relay.BytesFromNear, relay.BytesFromFar, Renewing);
                backoff.Reset();
                return true;
            }

            // A tunnel that is closed as soon as it opens counts as a failure.
            if (
                relay is { BytesFromNear: > 0, BytesFromFar: > 0 }
                || clock.GetElapsedTime(started) >= TimeSpan.FromMinutes(5)
            )
            {
                backoff.Reset();
            }
        }
        catch (IOException e)
        {
            log.NoTunnel(CloseReason.Of(e));
        }

        return false;
    }

    private static CloseReason Renewing { get; } = new(CloseKind.SessionLimit, "it is being renewed");

    private Relay NewRelay() => new("the local program", "the gateway", clock);

    private async Task CarryAsync(IDuplexPipe local, IDuplexPipe tunnel, CancellationToken stop)
    {
        var relay = NewRelay();
        var reason = await relay.RunAsync(local, tunnel, stop);
        log.ClosedTunnel(relay.BytesFromNear, relay.BytesFromFar, reason);
    }

    private HostPort OfferPort(HostPort listen, Func<SocketConnection, CancellationToken, Task> serve)
    {
        var address = Listen(listen, serve);
        log.OffersPort(address);
        return address;
    }

    private HostPort Accept(HostPort accept, TlsSettings tls, Func<TlsConnection, CancellationToken, Task> serve)
    {
        var address = Listen(accept, async (connection, stop) =>
        {
            var tunnel = connection.Push(await TlsConnection.AcceptAsync(connection, tls, stop));
            log.AcceptedTunnel(connection.Peer);
            await serve(tunnel, stop);
        });
        log.AwaitsGateway(address);
        return address;
    }

    private HostPort Listen(HostPort address, Func<SocketConnection, CancellationToken, Task> serve)
    {
        _listeners.Add(
            new(
                address,
                async (connection, stop) =>
                {
                    try
                    {
                        await serve(connection, stop);
                    }
                    catch (IOException e) when (!stop.IsCancellationRequested)
                    {
                        log.NoTunnel(CloseReason.Of(e));
                        await connection.Output.CompleteAsync(e);
                    }
                },
                clock,
                log
            )
        );
        return _listeners[^1].Address;
    }
}
