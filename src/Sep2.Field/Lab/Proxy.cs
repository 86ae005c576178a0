using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The part of a gateway that ends both TLS connections and relays the plaintext, as its profiles allow.</summary>
internal sealed class Proxy(GatewaySettings settings, TaskGroup work, TimeProvider clock, ILogger log)
{
    private static readonly CloseReason Dropped = new(CloseKind.ConnectionLost, "it was dropped, as the faults ask");

    private readonly ConcurrentDictionary<string, int> _open = [];
    private readonly HanServer _han = HanServerOf(settings, clock);

    /// <summary>How many tunnels each profile has.</summary>
    public IReadOnlyDictionary<string, int> Open => _open;

    public static TlsSettings Pinning(Credential own, TimeProvider clock, params IEnumerable<Certificate> peers) =>
        new(own, new PinnedValidator(peers, clock), clock) { Ciphers = TlsCiphers.Metering };

    /// <summary>HKS3: the controller asks, and is answered only once the participant has been reached.</summary>
    public async Task ServeAsync(SocketConnection controller, CancellationToken stop)
    {
        HanRequest? request = null;
        ProxyProfile profile;
        SocketConnection participant;
        try
        {
            request = await _han.AcceptAsync(controller, stop);
            profile = settings.Profiles.FirstOrDefault(candidate => candidate.Allows(request))
                ?? throw NotAllowed(request);
            participant = await DialParticipantAsync(profile, stop);
        }
        catch (IOException e) when (!stop.IsCancellationRequested)
        {
            log.Refused(controller.Peer, CloseReason.Of(e));
            if (request is not null)
            {
                await HanServer.ReplyAsync(
                    controller,
                    request.Variant,
                    (e as TunnelException)?.Reply ?? SocksReply.GeneralFailure,
                    stop
                );
            }

            return;
        }

        await using (participant)
        {
            await HanServer.ReplyAsync(controller, request.Variant, SocksReply.Succeeded, stop);
            await RelayAsync(profile, request.Variant, controller, participant, stop);
        }
    }

    /// <summary>HKS4 and HKS5: dials the controller, then the participant. The tunnel goes on in the background.</summary>
    /// <returns>Why there is no tunnel, or null.</returns>
    public Task<CloseReason?> OpenAsync(ProxyProfile profile, string trigger)
    {
        var outcome = new TaskCompletionSource<CloseReason?>(TaskCreationOptions.RunContinuationsAsynchronously);
        work.Run(async stop =>
        {
            try
            {
                await using var controller = await SocketConnection.ConnectAsync(
                    profile.ClsAddress,
                    Pinning(settings.Han, clock, profile.Cls),
                    stop
                );
                await using var participant = await DialParticipantAsync(profile, stop);
                var relaying = RelayAsync(profile, trigger, controller, participant, stop);
                outcome.SetResult(null);
                await relaying;
            }
            catch (IOException e) when (!stop.IsCancellationRequested)
            {
                log.NotOpened(profile.Name, CloseReason.Of(e));
                outcome.TrySetResult(CloseReason.Of(e));
            }
            finally
            {
                outcome.TrySetResult(new(CloseKind.Stopping, "the gateway is stopping"));
            }
        });
        return outcome.Task;
    }

    private static HanServer HanServerOf(GatewaySettings settings, TimeProvider clock)
    {
        var profiles = settings.Profiles.Where(profile => profile.Scenario == Scenario.Hks3).ToList();
        var tls = Pinning(settings.Han, clock, settings.Profiles.Select(profile => profile.Cls));
        return new(
            tls with
            {
                RefuseRenegotiationInfo = settings.Faults.RefuseRenegotiationInfo,
            },
            profiles.ConvertAll(profile => profile.Name)
        )
        {
            Methods = settings.Methods,
            Framed = settings.Framed,
            AcceptsSni = settings.AcceptsSni,
        };
    }

    private static TunnelException NotAllowed(HanRequest request) =>
        new(
            CloseKind.NotAllowed,
            $"no HKS3 profile joins the controller {request.Controller} to {(request.Variant is HanVariant.Socks socks ? socks.Destination : request.Variant)}"
        )
        {
            Reply = SocksReply.NotAllowed,
        };

    private Task<SocketConnection> DialParticipantAsync(ProxyProfile profile, CancellationToken stop) =>
        SocketConnection.ConnectAsync(
            profile.ParticipantAddress,
            Pinning(settings.Wan, clock, profile.Participant),
            stop
        );

    private async Task RelayAsync(
        ProxyProfile profile,
        object trigger,
        SocketConnection controller,
        SocketConnection participant,
        CancellationToken stop
    )
    {
        var faults = settings.Faults;
        using var session = new Deadline(faults.SessionLimit, clock, stop);
        using var drop = new Deadline(
            faults.DropAfter * (0.5 + Random.Shared.NextDouble()) ?? Timeout.InfiniteTimeSpan,
            clock,
            session.Token
        );
        var relay = faults.NewRelay(clock);
        _open.AddOrUpdate(profile.Name, 1, (_, count) => count + 1);
        log.Opened(profile.Name, profile.ParticipantAddress, trigger);
        CloseReason reason;
        try
        {
            reason = await relay.RunAsync(controller, participant, drop.Token);
        }
        catch (OperationCanceledException)
        {
            if (drop.HasPassed)
            {
                reason = Dropped;
            }
            else if (session.HasPassed)
            {
                reason = CloseReason.OfSessionLimit(faults.SessionLimit);
            }
            else
            {
                reason = new(CloseKind.Stopping, "the gateway is stopping");
            }

            controller.Abort();
        }

        _open.AddOrUpdate(profile.Name, 0, (_, count) => count - 1);
        log.Closed(profile.Name, relay.BytesFromNear, relay.BytesFromFar, reason);
        if (drop.Token.IsCancellationRequested)
        {
            if (reason == Dropped && faults.DropSilently)
            {
                await participant
                    .Input.CopyToAsync(Stream.Null, session.Token)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            participant.Abort();
        }
    }
}
