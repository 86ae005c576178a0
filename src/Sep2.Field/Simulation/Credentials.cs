using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>Issues what simulated devices and gateways show. No key is written anywhere.</summary>
internal sealed class Credentials(SimulatedServer server, TimeProvider clock)
{
    private const string Profile = "simulated";

    private readonly Lazy<DeviceValidator> _serverTrust = new(() => new(server.Pki.LoadDeviceTrust(), clock));

    // The gateways tell devices apart, so all homes can share one pair.
    private readonly Lazy<(Credential Gateway, Credential Controller, Certificate Participant)> _home = new(() =>
        (server.Pki.Issue("han", "gw-han"), server.Pki.Issue("han", "cls"), server.Pki.LoadParticipant().Certificate)
    );

    public TlsSettings IssueDevice(string id) => new(server.Pki.Issue("device", id), _serverTrust.Value, clock);

    /// <returns>The gateway, and the way in for its controller.</returns>
    public async Task<(LabGateway Gateway, HanClient Han)> StartGatewayAsync(GatewayId id, ILogger log)
    {
        var (han, controller, participant) = _home.Value;
        var settings = new GatewaySettings(
            HostPort.Parse("127.0.0.1:0"),
            han,
            server.Pki.Issue("gateway", $"{id}"),
            [new(Profile, Scenario.Hks3, controller.Certificate, server.Endpoint, participant)]
        );
        var gateway = await LabGateway.StartAsync(settings, clock, log);
        var socks = new HanVariant.Socks([HanVariant.Socks.DraftMethod], true, server.Endpoint);
        return (gateway, new(gateway.Address, socks, Proxy.Pinning(controller, clock, han.Certificate)));
    }
}
