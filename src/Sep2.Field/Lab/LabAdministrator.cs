using System.Net.Sockets;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>A gateway administrator's part in HKS4: asked for a tunnel, it wakes the gateway and orders one.</summary>
public sealed class LabAdministrator : IAsyncDisposable
{
    internal const int WakeUpAttempts = 3;

    internal static readonly TimeSpan CallBackTimeout = TimeSpan.FromSeconds(10);

    private readonly AdministratorSettings _settings;
    private readonly TimeProvider _clock;
    private readonly ILogger _log;
    private readonly Dictionary<GatewayId, Callee> _gateways;
    private readonly SocketListener _management;
    private HttpPort? _http;

    private LabAdministrator(AdministratorSettings settings, TimeProvider clock, ILogger log)
    {
        (_settings, _clock, _log) = (settings, clock, log);
        _gateways = settings.Gateways.ToDictionary(gateway => gateway.Id, gateway => new Callee(gateway));
        _management = new(settings.Management, AnswerCallAsync, clock, log);
    }

    /// <summary>Where participants ask for tunnels.</summary>
    public HostPort Address => _http!.Address;

    internal HostPort ManagementAddress => _management.Address;

    /// <exception cref="LabException">The file cannot be used.</exception>
    /// <exception cref="TunnelException">A port is taken.</exception>
    public static Task<LabAdministrator> StartAsync(string file, TimeProvider clock, ILogger log) =>
        StartAsync(AdministratorSettings.Load(file), clock, log);

    public async ValueTask DisposeAsync()
    {
        if (_http is not null)
        {
            await _http.DisposeAsync();
        }

        await _management.DisposeAsync();
    }

    internal static async Task<LabAdministrator> StartAsync(
        AdministratorSettings settings,
        TimeProvider clock,
        ILogger log
    )
    {
        var administrator = new LabAdministrator(settings, clock, log);
        try
        {
            administrator._http = await HttpPort.StartAsync(settings.Listen, routes =>
                routes.MapPost("/tunnels", administrator.AnswerRequestAsync)
            );
        }
        catch
        {
            await administrator.DisposeAsync();
            throw;
        }

        log.Listening("gateways", administrator.ManagementAddress);
        log.Listening("tunnel requests", administrator.Address);
        return administrator;
    }

    private async Task AnswerCallAsync(SocketConnection call, CancellationToken stop)
    {
        var pinning = Proxy.Pinning(_settings.Tls, _clock, _settings.Gateways.Select(gateway => gateway.Certificate));
        var tls = call.Push(await TlsConnection.AcceptAsync(call, pinning, stop));
        await _gateways[SmPkiName.GatewayOf(tls.Certificate)!.Value].Calls.OfferAsync(tls, null, stop);
    }

    private async Task AnswerRequestAsync(HttpContext http)
    {
        TunnelRequest? request;
        try
        {
            request = await JsonSerializer.DeserializeAsync<TunnelRequest>(
                http.Request.Body,
                JsonSerializerOptions.Web,
                http.RequestAborted
            );
        }
        catch (JsonException)
        {
            request = null;
        }

        var (status, detail) = await OrderAsync(request?.Gateway, request?.Profile ?? "", http.RequestAborted);
        await HttpPort.Answer(http, status, detail);
    }

    private async Task<(int Status, string Detail)> OrderAsync(
        string? gatewayId,
        string profile,
        CancellationToken cancel
    )
    {
        if (!GatewayId.TryParse(gatewayId, out var id) || !ProxyProfile.IsName(profile))
        {
            return (
                400,
                """Send a gateway's id and a profile's name, such as {"gateway": "ETST0000000001", "profile": "hks4"}."""
            );
        }

        return _gateways.TryGetValue(id, out var gateway)
            ? await OrderAsync(gateway, profile, cancel)
            : (404, $"The gateway {id} is not one of this administrator's.");
    }

    private async Task<(int Status, string Detail)> OrderAsync(Callee gateway, string profile, CancellationToken cancel)
    {
        using var deadline = new Deadline(Management.Timeout, _clock, cancel);
        try
        {
            await using var call = await WakeAsync(gateway, profile, deadline.Token);
            if (call is null)
            {
                return (504, $"The gateway did not call back after {WakeUpAttempts} wake-up packets.");
            }

            await Management.SendAsync(call, profile, deadline.Token);
            var answer = await Management.ReceiveAsync(call, deadline.Token);
            return answer == Management.Opened
                ? (200, "The tunnel is open.")
                : (502, $"The gateway opened no tunnel. {answer ?? "It hung up"}.");
        }
        catch (Exception e) when (e is IOException or SocketException || deadline.HasPassed)
        {
            return (502, $"The gateway could not be given the order. {CloseReason.Of(e)}.");
        }
    }

    // A datagram can get lost.
    private async Task<TunnelLease?> WakeAsync(Callee callee, string profile, CancellationToken cancel)
    {
        var gateway = callee.Gateway;
        for (var attempt = 0; attempt < WakeUpAttempts; attempt++)
        {
            using var deadline = new Deadline(CallBackTimeout, _clock, cancel);
            using var udp = new UdpClient(gateway.WakeUp.Address?.AddressFamily ?? AddressFamily.InterNetwork);
            var packet = WakeUpPacket.Create(
                gateway.Id,
                callee.NextTime(_clock.GetUtcNow()),
                _settings.Signature,
                _settings.BigEndianTime
            );
            await udp.SendAsync(packet, gateway.WakeUp.Host, gateway.WakeUp.Port, cancel);
            _log.SentWakeUp(gateway.Id, gateway.WakeUp, profile);
            try
            {
                return await callee.Calls.TakeAsync(deadline.Token);
            }
            catch (OperationCanceledException) when (deadline.HasPassed)
            {
                // Try again.
            }
        }

        return null;
    }

    private sealed record TunnelRequest(string? Gateway, string? Profile);

    private sealed class Callee(ManagedGateway gateway)
    {
        private readonly Lock _lock = new();
        private long _lastSent;

        public ManagedGateway Gateway => gateway;

        public WaitingRoom Calls { get; } = new();

        /// <summary>A gateway takes a second packet within the same second for a replay.</summary>
        public DateTimeOffset NextTime(DateTimeOffset now)
        {
            lock (_lock)
            {
                // Capped, so that a burst of requests cannot push later packets out of the gateway's window.
                var seconds = now.ToUnixTimeSeconds();
                return DateTimeOffset.FromUnixTimeSeconds(_lastSent = Math.Clamp(_lastSent + 1, seconds, seconds + 20));
            }
        }
    }
}
