using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Field;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.Tunnel.Tests;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Tunnels;

/// <summary>The server's side of HKS4.</summary>
public sealed class AdministratorTests : TunnelTest
{
    private const string Request = $$"""Bearer t0ken {"gateway":"{{Id}}","profile":"vpp"}""";

    private static readonly TimeSpan Horizon = TimeSpan.FromHours(2);

    private readonly Channel<string> _requests = Channel.CreateUnbounded<string>();

    private DeviceIndex DeviceIndex => Rig.Services.GetRequiredService<DeviceIndex>();

    private ProgramIndex ProgramIndex => Rig.Services.GetRequiredService<ProgramIndex>();

    private StoreFeed StoreFeed => Rig.Services.GetRequiredService<StoreFeed>();

    [Fact]
    public async Task A_control_for_a_group_is_asked_for_until_a_tunnel_has_served_it_even_across_a_restart()
    {
        await StartAsync();
        await Rig.Api.GroupAsync("feeder", 7);
        await RegisterAsync(Tunnel, """ "groups": ["feeder"],""");
        Assert.Null(NewsFor("cls"));

        await AuditedAsync("tunnel.requested", () =>
            Rig.Api.ControlAsync(""" "group": "feeder" """, 9000, """ "maxLimWPct": 60""")
        );
        await AuditedAsync("tunnel.requested", () => Task.Run(() => Rig.Pass(60)));
        await Rig.RestartAsync();
        Assert.Equal([Request, Request, Request], await _requests.Reader.ReadAllAsync().Take(3).ToListAsync());

        await ServeAsync();
        Assert.Null(NewsFor("cls"));
        await Rig.RestartAsync();
        Assert.Null(NewsFor("cls"));
        Assert.DoesNotContain(Rig.Log.Lines, line => line.Contains("t0ken"));
    }

    [Fact]
    public async Task A_cancellation_and_a_default_are_news_for_the_aggregator_of_the_device()
    {
        await StartAsync();
        await RegisterAsync(Tunnel, """ "role": "aggregator",""");
        await Rig.Api.CreateAsync(
            "/devices",
            $$"""{"id": "pv", "lfdi": "{{new string('A', 40)}}", "aggregator": "cls"}"""
        );
        var control = await Rig.Api.ControlAsync(""" "device": "pv" """, 900, """ "connect": false""");

        foreach (
            var change in new[]
            {
                () => Rig.Api.CancelAsync(control),
                () => Rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"connect": true}}"""),
            }
        )
        {
            await ServeAsync();
            Assert.Null(NewsFor("cls"));
            await change();
            Assert.NotNull(NewsFor("cls"));
        }
    }

    [Fact]
    public async Task The_start_and_the_end_of_a_control_are_news_for_a_device_that_we_drive()
    {
        LinkConnectorTests.RemoveDrivers(Rig);
        await LaunchAsync();
        var device = await LinkConnectorTests.AddAsync(
            Rig,
            new(LinkConnectorTests.Driven) { Tunnel = new(new(Id), "default") }
        );
        await Rig.Api.ControlAsync($""" "device": "plant", "start": "{Rig.In(100)}" """, 100, """ "targetW": 5000""");
        var now = Rig.Clock.GetUtcNow();

        bool IsNews(int served, int at) =>
            MissedChanges.Latest(
                DeviceIndex,
                ProgramIndex,
                DeviceIndex.Find(device.Key)!,
                new(StoreFeed.Sequence, now.AddSeconds(served)),
                now.AddSeconds(at),
                Horizon
            )
                is not null;

        Assert.Equal(
            [false, true, false, true, false],
            [IsNews(0, 99), IsNews(0, 100), IsNews(101, 199), IsNews(101, 500), IsNews(201, 500)]
        );
    }

    [Fact]
    public async Task An_envelope_is_news_within_the_horizon_and_when_half_of_that_has_run_out()
    {
        await StartAsync();
        await RegisterAsync(Tunnel);
        await AuditedAsync("tunnel.requested", () =>
            Rig.PublishAsync(0, 3600, """{"device": "cls", "expLimW": [1, 2, 3, 4, 5]}""")
        );
        await ServeAsync();
        Assert.Null(NewsFor("cls"));

        await Rig.PublishAsync(4 * 3600, 3600, """{"device": "cls", "expLimW": [6]}""");
        Rig.Pass((2 * 3600) - 2);
        Assert.Null(NewsFor("cls"));
        Rig.Pass(1);
        Assert.NotNull(NewsFor("cls"));

        await ServeAsync();
        Assert.Null(NewsFor("cls"));
        (await Rig.Api.SendAsync("DELETE", "/devices/cls/envelope")).Expect(204);
        Assert.NotNull(NewsFor("cls"));
    }

    [Fact]
    public async Task A_back_end_at_a_forward_port_makes_the_server_ask()
    {
        await StartAsync();
        await (await ConnectAsync(await ForwardPortAsync())).Send("wake up");

        Assert.Equal(Request, await _requests.Reader.ReadAsync());

        await (await DialAsync()).Expect("wake up");
    }

    [Fact]
    public async Task The_administrators_refusal_is_audited_with_its_words()
    {
        await StartAsync(status: 502);
        await RegisterAsync(Tunnel);

        var detail = await AuditedAsync("tunnel.requested", () =>
            Rig.Api.ControlAsync(""" "device": "cls" """, 900, """ "connect": false""")
        );

        Assert.Contains("""it answered 502 {"status":502,"detail":"As ordered."}""", detail);
    }

    private Stamp? NewsFor(string id)
    {
        var entry = DeviceIndex.Find(Sep2.Fleet.Id.Parse<Device>(id))!;
        return MissedChanges.Latest(
            DeviceIndex,
            ProgramIndex,
            entry,
            Rig.Services.GetRequiredService<TunnelRegistry>().ContactWith(entry.Device.Link.Tunnel!).Served,
            Rig.Clock.GetUtcNow(),
            Horizon
        );
    }

    private Task<string> ServeAsync() => AuditedAsync("tunnel.closed", async () =>
        {
            Rig.Pass(1);
            await (await DialAsync()).Send("GET /sep2/dcap HTTP/1.0\r\n\r\n");
        });

    private async Task StartAsync(int status = 202)
    {
        var administrator = Own(await HttpPort.StartAsync(AnyPort, routes => routes.MapPost("/tunnels", async http =>
                {
                    using var body = new StreamReader(http.Request.Body);
                    _requests.Writer.TryWrite($"{http.Request.Headers.Authorization} {await body.ReadToEndAsync()}");
                    await HttpPort.Answer(http, status, "As ordered.");
                })));
        const string Section = "--Tunnels:default:Administrator";
        await LaunchAsync(
            $"{Section}:Url=http://{administrator.Address}/tunnels",
            $"{Section}:Profile=vpp",
            $"{Section}:Token=t0ken"
        );
    }
}
