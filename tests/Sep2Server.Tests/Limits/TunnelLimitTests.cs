using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Field;
using Sep2.Links;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2Server.Tests.Tunnels;

namespace Sep2Server.Tests.Limits;

public sealed class TunnelLimitTests : TunnelTest
{
    [Fact]
    public async Task The_last_10_000_unknown_gateways_are_listed()
    {
        await LaunchAsync();
        var registry = Rig.Services.GetRequiredService<TunnelRegistry>();
        void Visit(int number) => registry.Closed(new ClosedTunnel(GatewayId.Parse(IdOf(number)), Gateway.Certificate));
        (int, string?) Listed() =>
            (
                registry.Snapshot().Count,
                registry.Snapshot().Select(state => state.Route.Gateway.Text).Order(StringComparer.Ordinal).First()
            );

        Enumerable.Range(1, 10_000).ToList().ForEach(Visit);
        Assert.Equal((10_000, IdOf(1)), Listed());
        Visit(10_001);
        Assert.Equal((10_000, IdOf(2)), Listed());
    }

    [Fact]
    public async Task The_administrator_gets_64_calls_at_once_for_three_minutes_each()
    {
        var calls = Channel.CreateUnbounded<bool>();
        var administrator = Own(await HttpPort.StartAsync(AnyPort, routes => routes.MapPost("/tunnels", http =>
                {
                    calls.Writer.TryWrite(true);
                    return Task.Delay(Timeout.Infinite, http.RequestAborted);
                })));
        await LaunchAsync($"--Tunnels:default:Administrator:Url=http://{administrator.Address}/tunnels");
        Task ReceiveAsync(int count) =>
            calls.Reader.ReadAllAsync().Take(count).CountAsync().AsTask().WaitAsync(Api.Patience);

        Enumerable
            .Range(1, 65)
            .ToList()
            .ForEach(number =>
                Rig.Services.GetRequiredService<TunnelRequests>().Ask(new(new(IdOf(number)), "default"))
            );
        await ReceiveAsync(64);
        Rig.Pass(179);
        Assert.DoesNotContain(await Rig.Api.ItemsAsync("/audit"), entry =>
            (string?)entry["action"] == "tunnel.requested"
        );
        Assert.Equal(0, calls.Reader.Count);

        Rig.Pass(1);
        await ReceiveAsync(1);
        await Rig.Log.WaitForAsync("did not answer within 180 s");
    }

    private static string IdOf(int number) => $"ETST{number:D10}";

    private sealed record ClosedTunnel(GatewayId Gateway, Certificate Certificate) : ITunnelFeature
    {
        public string Endpoint => "default";

        public EndPoint? RemoteEndPoint => null;

        public DateTimeOffset OpenedAt => default;

        public long BytesReceived => 0;

        public long BytesSent => 0;

        public CloseReason? CloseReason { get; } = new(CloseKind.ClosedByPeer, "the gateway closed the tunnel");

        public CancellationToken Cut => default;

        public void Close(CloseReason reason) => throw new NotSupportedException();

        public void Distrust(TlsException cause) => throw new NotSupportedException();

        public void Revalidate() => throw new NotSupportedException();
    }
}
