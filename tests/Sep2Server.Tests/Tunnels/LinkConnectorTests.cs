using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.Tls;
using Sep2.Tunnel.Tests;

namespace Sep2Server.Tests.Tunnels;

/// <summary>What a link driver gets. The test itself is the driver.</summary>
public sealed class LinkConnectorTests : TunnelTest
{
    public LinkConnectorTests() => RemoveDrivers(Rig);

    internal static LinkProtocol Driven => LinkProtocol.Of<SunSpecSettings>();

    private LinkConnector Connector => Rig.Services.GetRequiredService<LinkConnector>();

    [Fact]
    public async Task A_new_tunnel_replaces_the_half_dead_one_at_once()
    {
        await LaunchAsync();
        var device = await AddAsync(Rig, new(Driven) { Tunnel = new(new(Id), "default") });
        var connecting = Connector.ConnectAsync(device, default);
        var halfDead = await DialAsync();
        var first = Own(await connecting);
        await first.Send("we speak first");
        await halfDead.Expect("we speak first");
        var reading = first.ExpectCut();

        await (await DialAsync()).Send("back");

        await reading;

        // The connection is aborted a moment before its token is cancelled.
        await Task.Delay(Api.Patience, first.Cut)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        Assert.True(first.Cut.IsCancellationRequested);
        await AuditedAsync("tunnel.closed", () => first.DisposeAsync().AsTask());
        await using var second = await Connector.ConnectAsync(device, default);
        await second.Expect("back");
        Assert.Equal("replaced", (string?)(await OnlyTunnelAsync())["lastClose"]!["reason"]);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public async Task An_address_and_a_tunnel_look_alike_with_TLS_or_without(bool tunnelled, bool tls)
    {
        await LaunchAsync();
        var (plant, (listener, accepted)) = (Rig.Pki.Issue("han", "plant"), Backend());
        var link = tunnelled
            ? new DeviceLink(Driven) { Tunnel = new(new(Id), "default") }
            : new(Driven) { Address = $"{listener.Address}" };
        var connecting = Connector.ConnectAsync(
            await AddAsync(Rig, link with { Tls = tls ? new(plant.Certificate.ToPem()) : null }),
            default
        );

        var far = tunnelled ? await DialAsync() : await accepted.ReadAsync();
        if (tls)
        {
            far.Push(await TlsConnection.AcceptAsync(far, Pinning(plant, Rig.Pki.LoadServer())));
        }

        await using (var connection = await connecting)
        {
            await far.Send("measurement");
            await connection.Expect("measurement");
            await connection.Send("set-point");
        }

        Assert.Equal("set-point"u8.ToArray(), await far.ReceiveAll());
    }

    internal static void RemoveDrivers(Rig rig) => rig.Adjust += services => services.RemoveAll<ILinkDriver>();

    internal static async Task<Device> AddAsync(Rig rig, DeviceLink link)
    {
        var device = new Device(Key.New(), Sep2.Fleet.Id.Parse<Device>("plant")) { Link = link };
        await rig.Services.GetRequiredService<DeviceCommands>().RegisterAsync("test", _ => device);
        return device;
    }
}
