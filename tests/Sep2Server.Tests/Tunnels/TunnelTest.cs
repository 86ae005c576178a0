using System.Net.Sockets;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2Server.Tests.Tunnels;

/// <summary>A server, and the gateways, controllers and back-ends around it. A test launches the server once it has its settings.</summary>
public abstract class TunnelTest : IAsyncDisposable
{
    protected const string Id = "ETST0000000001";
    protected const string Tunnel = $$""" "tunnel": {"gateway": "{{Id}}"}""";

    private readonly Stack<IAsyncDisposable> _parties = [];
    private readonly List<HttpClient> _clients = [];

    internal static HostPort AnyPort { get; } = HostPort.Parse("127.0.0.1:0");

    internal SocketRig Rig { get; } = SocketRig.Create();

    internal Credential Gateway => field ??= Rig.Pki.Issue("gateway", Id);

    public async ValueTask DisposeAsync()
    {
        _clients.ForEach(client => client.Dispose());
        await Rig.StopAsync();
        while (_parties.TryPop(out var party))
        {
            await party.DisposeAsync();
        }

        await Rig.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    internal static string Pem(Credential credential) => JsonValue.Create(credential.ChainPem()).ToJsonString();

    internal Task LaunchAsync(params string[] settings)
    {
        Rig.Arguments.AddRange(settings);
        return Rig.LaunchAsync();
    }

    internal T Own<T>(T party)
        where T : IAsyncDisposable
    {
        _parties.Push(party);
        return party;
    }

    /// <param name="link">JSON without the braces.</param>
    /// <param name="fields">Likewise, each with a comma behind it.</param>
    internal Task<JsonNode> RegisterAsync(string link, string fields = "", string id = "cls") =>
        Rig.Api.CreateAsync("/devices", $$"""{"id": "{{id}}", {{fields}} "link": { {{link}} } }""");

    internal HostPort Endpoint(string name = "default") => HostPort.Of(Rig.AddressOf($"Tunnels:{name}:Listen"));

    internal TlsSettings Pinning(Credential own, Credential peer) =>
        new(own, new PinnedValidator([peer.Certificate], Rig.Clock), Rig.Clock);

    /// <summary>Dials as a gateway does, and returns once the server has admitted the tunnel.</summary>
    internal async Task<SocketConnection> DialAsync(
        Credential? gateway = null,
        string endpoint = "default",
        Credential? participant = null
    )
    {
        using var events = await Rig.Api.ListenAsync();
        var tunnel = Own(
            await SocketConnection.ConnectAsync(
                Endpoint(endpoint),
                Pinning(gateway ?? Gateway, participant ?? Rig.Pki.LoadParticipant())
            )
        );
        await events.NextAsync("tunnel.opened");
        return tunnel;
    }

    /// <summary>Runs the action, and returns the detail of the audit entry that follows from it.</summary>
    internal async Task<string> AuditedAsync(string action, Func<Task> cause)
    {
        using var events = await Rig.Api.ListenAsync();
        await cause();
        return (string)(await events.NextAsync(action))["detail"]!;
    }

    internal async Task<JsonNode> OnlyTunnelAsync(string query = "") =>
        Assert.Single(await Rig.Api.ItemsAsync($"/tunnels{query}"));

    /// <summary>A controller behind a lab gateway, under HKS3.</summary>
    /// <returns>The gateway, and the controller's local port.</returns>
    internal async Task<(LabGateway Gateway, HostPort Port)> ControllerAsync(Credential? wan = null)
    {
        var (han, cls) = (Rig.Pki.Issue("han", "gw"), Rig.Pki.Issue("han", "cls"));
        var profile = new ProxyProfile(
            "vpp",
            Scenario.Hks3,
            cls.Certificate,
            Endpoint(),
            Rig.Pki.LoadParticipant().Certificate
        );
        var gateway = Own(
            await LabGateway.StartAsync(
                new GatewaySettings(AnyPort, han, wan ?? Gateway, [profile]),
                Rig.Clock,
                NullLogger.Instance
            )
        );
        var client = new HanClient(
            gateway.Address,
            new HanVariant.Socks([0x86], Framed: true, Endpoint()),
            Pinning(cls, han)
        );
        return (gateway, Own(new ClsAgent(Rig.Clock, NullLogger.Instance)).OfferPort(AnyPort, client));
    }

    /// <summary>A client on the controller that runs its own TLS, the platform's, inside the tunnel.</summary>
    internal Sep2Client SecuredClient(HostPort port, Credential credential)
    {
        _clients.Add(
            new(
                new SocketsHttpHandler
                {
                    UseProxy = false,
                    SslOptions = Rig.TlsOptions(credential),
                    ConnectCallback = async (_, cancel) =>
                    {
                        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
                        await socket.ConnectAsync(port.ForListening(), cancel);
                        return new NetworkStream(socket, ownsSocket: true);
                    },
                }
            )
        );
        return new(_clients[^1], credential.Certificate.Lfdi);
    }

    /// <summary>A plain TCP server that hands its connections to the test.</summary>
    internal (SocketListener Listener, ChannelReader<SocketConnection> Accepted) Backend()
    {
        var accepted = Channel.CreateUnbounded<SocketConnection>();
        return (
            Own(
                new SocketListener(
                    AnyPort,
                    async (connection, stop) =>
                    {
                        accepted.Writer.TryWrite(connection);
                        await Task.Delay(Timeout.Infinite, stop);
                    },
                    Rig.Clock,
                    NullLogger.Instance
                )
            ),
            accepted.Reader
        );
    }

    /// <summary>Registers a forward link with a port, and returns that.</summary>
    internal async Task<HostPort> ForwardPortAsync(string link = Tunnel, string fields = "") =>
        HostPort.Parse(
            (
                await AuditedAsync("forward.listening", () =>
                    RegisterAsync($""" "protocol": "forward", "listen": "127.0.0.1:0", {link}""", fields)
                )
            ).Split(' ')[^1]
        );

    internal async Task<SocketConnection> ConnectAsync(HostPort address) =>
        Own(await SocketConnection.ConnectAsync(address, Rig.Clock));
}
