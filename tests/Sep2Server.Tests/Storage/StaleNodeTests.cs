using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using Npgsql;
using Sep2.Faults;
using Sep2Server.Cluster;

namespace Sep2Server.Tests.Storage;

/// <summary>A node whose way to the database goes silent, as with a pulled cable.</summary>
public sealed class StaleNodeTests : IDisposable
{
    private static readonly string[] ClosedPorts =
    [
        "Devices:Listen",
        "Tunnels:default:Listen",
        "Stations:scada:Listen",
    ];

    private readonly ScratchSchema _schema = new();
    private readonly FakeTimeProvider _watchClock = new();
    private Relay? _cable;

    public void Dispose()
    {
        _cable?.Dispose();
        _schema.Dispose();
    }

    [Fact]
    public async Task After_the_limit_it_refuses_connections_and_ends_open_ones_until_it_has_caught_up()
    {
        await using var other = await MemoryRig.StartAsync($"--Storage:Postgres={_schema.ConnectionString}");
        await other.Api.GroupAsync("vpp", 5);
        await using var node = await StartAsync(
            "--Stations:scada:Group=vpp",
            "--Stations:scada:Protocol=iec104",
            "--Stations:scada:Listen=127.0.0.1:0"
        );
        var client = await node.RegisterAsync("pv");
        using var gateway = new TcpClient();
        await gateway.ConnectAsync(node.AddressOf("Tunnels:default:Listen"));
        using var events = await node.Api.ListenAsync();

        _cable!.Cut();
        try
        {
            await other.Api.PatchAsync("/devices/pv", """{"enabled": false}""");
            _watchClock.Advance(TimeSpan.FromSeconds(30));
            (await client.SendAsync("GET", "/sep2/dcap")).Expect(200);
            Assert.Equal(200, await StatusAsync(node, "/healthz"));

            _watchClock.Advance(TimeSpan.FromSeconds(31));
            await node.Log.WaitForAsync("Out of service");

            foreach (var port in ClosedPorts)
            {
                using var caller = new TcpClient();
                var refusal = await Assert.ThrowsAsync<SocketException>(() =>
                    caller.ConnectAsync(node.AddressOf(port).Address, node.AddressOf(port).Port)
                );
                Assert.Equal(SocketError.ConnectionRefused, refusal.SocketErrorCode);
            }

            await Assert.ThrowsAsync<IOException>(() =>
                gateway.GetStream().ReadAsync(new byte[1]).AsTask().WaitAsync(Api.Patience)
            );
            await Assert.ThrowsAsync<HttpRequestException>(() => client.SendAsync("GET", "/sep2/dcap"));
            await Assert.ThrowsAnyAsync<IOException>(() => events.NextAsync("device.updated"));
            Assert.Equal(503, await StatusAsync(node, "/healthz"));
            Assert.Contains(
                "Storage:StaleSeconds",
                (await node.Api.SendAsync("GET", "/devices/pv")).ExpectProblem(503, null),
                StringComparison.Ordinal
            );
        }
        finally
        {
            _cable.Mend();
        }

        await node.Log.WaitForAsync("In service again");
        Assert.Equal(200, await StatusAsync(node, "/healthz"));
        Assert.Contains("<enabled>false</enabled>", $"{await client.GetAsync("/sep2/edev")}", StringComparison.Ordinal);
    }

    [Fact]
    public async Task With_no_limit_it_goes_on_answering()
    {
        await using var node = await StartAsync("--Storage:StaleSeconds=0");
        var client = await node.RegisterAsync("pv");

        _cable!.Cut();
        _watchClock.Advance(TimeSpan.FromDays(1));
        var (poll, health) = (await client.SendAsync("GET", "/sep2/dcap"), await StatusAsync(node, "/healthz"));
        _cable.Mend();

        poll.Expect(200);
        Assert.Equal(200, health);
    }

    private static async Task<int> StatusAsync(Rig node, string path) =>
        (int)(await node.Api.Http.GetAsync($"http://localhost{path}")).StatusCode;

    private async Task<SocketRig> StartAsync(params string[] settings)
    {
        var direct = new NpgsqlConnectionStringBuilder(_schema.ConnectionString);
        Assert.SkipUnless(direct.Host is "127.0.0.1" or "localhost", "The relay reaches only a database on loopback.");
        _cable = new(direct.Port);
        var node = SocketRig.Create([$"--Storage:Postgres={direct};Host=127.0.0.1;Port={_cable.Port}", .. settings]);
        node.Adjust = services =>
            services.AddSingleton(provider => ActivatorUtilities.CreateInstance<StaleWatch>(provider, _watchClock));
        await node.LaunchAsync();
        return node;
    }
}
