using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

/// <summary>Starts the parties of a test on loopback, all on one fake clock, and stops them in the end.</summary>
internal sealed class TestLab : IAsyncDisposable
{
    private readonly Stack<IAsyncDisposable> _parties = [];

    public TestLab() => Agent = Own(new ClsAgent(Clock, ClsLog));

    public static HostPort AnyPort { get; } = HostPort.Parse("127.0.0.1:0");

    public FakeTimeProvider Clock { get; } = TestPki.NewClock();

    public TestLog GatewayLog { get; } = new();

    public TestLog ClsLog { get; } = new();

    public ClsAgent Agent { get; }

    public TlsSettings ClsTls => new(TestPki.Cls, new PinnedValidator([TestPki.GatewayHan.Certificate], Clock), Clock);

    public static ProxyProfile Profile(HostPort participant, Scenario scenario = Scenario.Hks3) =>
        new("vpp", scenario, TestPki.Cls.Certificate, participant, TestPki.Participant.Certificate);

    public static GatewaySettings Settings(params ProxyProfile[] profiles) =>
        new(AnyPort, TestPki.GatewayHan, TestPki.Gateway, profiles);

    public static HanVariant.Socks Socks(HostPort destination) => new([0x86], Framed: true, destination);

    /// <summary>An address that is ours and refuses connections.</summary>
    public HostPort ClosedPort()
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(AnyPort.ForListening());
        Own(new NetworkOwner(socket));
        return HostPort.Of((IPEndPoint)socket.LocalEndPoint!);
    }

    public T Own<T>(T party)
        where T : IAsyncDisposable
    {
        _parties.Push(party);
        return party;
    }

    /// <summary>A participant's endpoint in Kestrel, which echoes.</summary>
    public async Task<(HostPort Address, TestLog Log)> ParticipantAsync(
        Func<ParticipantEndpoint, ParticipantEndpoint>? amend = null
    )
    {
        var endpoint = new ParticipantEndpoint(
            "default",
            TestPki.Participant,
            new SmPkiValidator(TestPki.GatewayTrust, SmPkiRole.Gateway, Clock),
            Clock
        );
        var server = Own(
            await TestServer.StartAsync(listener =>
                listener
                    .UseParticipantEndpoint(amend?.Invoke(endpoint) ?? endpoint)
                    .Run(connection => connection.Transport.Echo())
            )
        );
        return (HostPort.Of(server.Address), server.Log);
    }

    public async Task<LabGateway> GatewayAsync(GatewaySettings settings) =>
        Own(await LabGateway.StartAsync(settings, Clock, GatewayLog));

    /// <summary>A plain TCP server that hands its connections to the test.</summary>
    public (HostPort Address, ChannelReader<SocketConnection> Accepted) Server(HostPort? address = null)
    {
        var accepted = Channel.CreateUnbounded<SocketConnection>();
        var listener = Own(
            new SocketListener(
                address ?? AnyPort,
                async (connection, stop) =>
                {
                    accepted.Writer.TryWrite(connection);
                    await Task.Delay(Timeout.Infinite, stop);
                },
                Clock,
                new TestLog()
            )
        );
        return (listener.Address, accepted.Reader);
    }

    public async Task<SocketConnection> DialAsync(HostPort address) =>
        Own(await SocketConnection.ConnectAsync(address, Clock));

    public async Task<SocketConnection> OpenAsync(LabGateway gateway, HanVariant variant, TlsSettings? tls = null) =>
        Own(await new HanClient(gateway.Address, variant, tls ?? ClsTls).OpenAsync(null, default));

    public async ValueTask DisposeAsync()
    {
        while (_parties.TryPop(out var party))
        {
            await party.DisposeAsync();
        }
    }

    private sealed class NetworkOwner(Socket socket) : IAsyncDisposable
    {
        public ValueTask DisposeAsync()
        {
            socket.Dispose();
            return default;
        }
    }
}

public abstract class LabTest : IAsyncDisposable
{
    internal TestLab Lab { get; } = new();

    public async ValueTask DisposeAsync()
    {
        await Lab.DisposeAsync();
        GC.SuppressFinalize(this);
    }
}
