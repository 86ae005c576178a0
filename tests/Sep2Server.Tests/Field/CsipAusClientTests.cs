using Microsoft.Extensions.Time.Testing;
using Sep2.Field;
using Sep2.Schema;

namespace Sep2Server.Tests.Field;

public sealed class CsipAusClientTests
{
    private const string WellKnown = "/.well-known/csipaus";
    private const string Capability = "<DeviceCapability/>";
    private const string Nmi = "41020000002";

    [Theory]
    [InlineData("/")]
    [InlineData(WellKnown)]
    public async Task The_client_takes_the_newest_version_that_it_knows_and_guesses_no_path(string given)
    {
        await using var server = await CannedServer.StartAsync();
        server.OnlyMediaType = Sep2Client.CsipAus13Xml;
        server.Bodies[WellKnown] = """
            {"supportedSchemaVersions": {"https://csipaus.org/ns/v99.99": {"dcap": ["/future"]}, "null": {"dcap": ["/odd"]},
              "https://csipaus.org/ns/v1.2": {"dcap": ["/old"]}, "https://csipaus.org/ns/v1.3": {"dcap": ["/x7"]}}}
            """;
        server.Bodies["/x7"] = Capability;
        using var http = new Sep2Http(server.At(given), new FakeTimeProvider());

        await http.GetCapabilityAsync(default);
        await http.GetCapabilityAsync(default);
        await http.PutAsync("/cp", new ConnectionPoint { ConnectionPointId = Nmi }, default);

        Assert.Equal([$"GET {WellKnown} 200", "GET /x7 200", "GET /x7 200", "PUT /cp 204"], server.Requests);
        Assert.Equal(Edition.CsipAus13, http.Edition);
    }

    [Fact]
    public async Task A_DeviceCapability_that_has_moved_is_looked_up_again()
    {
        await using var server = await CannedServer.StartAsync();
        server.OnlyMediaType = Sep2Client.Xml;
        server.Bodies[WellKnown] =
            """{"supportedSchemaVersions": {"https://csipaus.org/ns/v1.3": {"dcap": []}, "https://csipaus.org/ns": {"dcap": ["/a"]}}}""";
        using var http = new Sep2Http(server.At("/"), new FakeTimeProvider());
        await Assert.ThrowsAsync<ClientException>(() => http.GetCapabilityAsync(default));

        server.Bodies[WellKnown] = server.Bodies[WellKnown].Replace("/a", "/b", StringComparison.Ordinal);
        server.Bodies["/b"] = Capability;
        await http.GetCapabilityAsync(default);

        Assert.Equal(("/b", Edition.CsipAus12), (http.CapabilityHref, http.Edition));
    }

    [Theory]
    [InlineData("Welcome", "is not JSON")]
    [InlineData("[]", "has no supportedSchemaVersions")]
    [InlineData("""{"supportedSchemaVersions": {"v9": {"dcap": ["/a"]}}}""", "Its versions are [v9]")]
    [InlineData(
        """{"supportedSchemaVersions": {"https://csipaus.org/ns/v1.3": {"dcap": [7, ""]}}}""",
        "names no DeviceCapability"
    )]
    [InlineData(
        """{"supportedSchemaVersions": {"https://csipaus.org/ns/v1.3": {"dcap": ["ftp://127.0.0.1/a"]}}}""",
        "leads away"
    )]
    public async Task A_useless_file_names_its_fault(string file, string cause)
    {
        await using var server = await CannedServer.StartAsync();
        server.Bodies[WellKnown] = file;

        foreach (var given in new[] { WellKnown, "/" })
        {
            using var http = new Sep2Http(server.At(given), new FakeTimeProvider());
            Assert.Contains(
                cause,
                (await Assert.ThrowsAsync<ClientException>(() => http.GetCapabilityAsync(default))).Message,
                StringComparison.Ordinal
            );
        }
    }

    [Fact]
    public async Task A_server_without_the_file_may_have_its_DeviceCapability_at_the_root()
    {
        await using var server = await CannedServer.StartAsync();
        server.Bodies["/"] = Capability;
        using var http = new Sep2Http(server.At("/"), new FakeTimeProvider());

        await http.GetCapabilityAsync(default);

        Assert.Equal([$"GET {WellKnown} 404", "GET / 200"], server.Requests.Distinct());
    }

    [Theory]
    [InlineData(Sep2Client.CsipAus13Xml, "406 200 200")]
    [InlineData(Sep2Client.Xml, "200 406 200")]
    public async Task A_refused_media_type_gives_way_to_the_other_for_good(string demanded, string statuses)
    {
        await using var server = await CannedServer.StartAsync();
        server.OnlyMediaType = demanded;
        server.Bodies["/dcap"] = """<DeviceCapability xmlns:aus="https://csipaus.org/ns/v1.3"/>""";
        using var http = new Sep2Http(server.At("/dcap"), new FakeTimeProvider());

        for (var poll = 0; poll < 3; poll++)
        {
            await http.GetCapabilityAsync(default);
        }

        Assert.Equal($"{statuses} 200", string.Join(" ", server.Requests.Select(request => request[^3..])));
    }

    [Fact]
    public async Task The_translator_finds_a_strict_server_registers_puts_its_connection_point_and_follows_a_backstop()
    {
        await using var site = await Site.CreateAsync(
            false,
            null,
            "--Devices:Registration=in-band",
            "--Devices:StrictCsipAus=true"
        );
        var origin = site.Address with { Url = new(site.Address.Url, "/") };
        var id = site.Credential.Certificate.Lfdi;
        await site.Api.PutAsync("/rates", """{"pollRate": 5}""");
        await site.StartAsync(site.OptionsFor(origin) with { Register = true, ConnectionPointId = Nmi });
        await site.Api.GroupAsync("g", 1, """ "fsa": "f" """);
        var device = await site.Api.PatchAsync($"/devices/{id}", """{"groups": ["g"]}""");
        await site.Api.ControlAsync(""" "group": "g" """, 600, """ "storageTargetW": 9000""");
        await site.PassAsync(10, step: 5);
        Assert.Equal(9000, site.Battery.Controls.TargetW);

        await site.Api.ControlAsync(""" "fleet": true, "binding": true""", 20, """ "expLimW": 1000""");
        await site.PassAsync(5, step: 5);
        Assert.Equal(1000, site.Battery.Controls.TargetW);
        await site.PassAsync(25, step: 5);

        Assert.Equal(9000, site.Battery.Controls.TargetW);
        Assert.Equal("csip-aus-1.3", (string?)device["profile"]);
        Assert.Contains(Nmi, $"{device["reported"]}", StringComparison.Ordinal);
        Assert.Single(site.Log.Lines, line =>
            line.Contains($"has taken the connection point {Nmi}", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("csip-aus-1.2", "refused the connection point 41020000003")]
    [InlineData("csip", "offers this device no ConnectionPoint")]
    public async Task A_connection_point_that_is_not_taken_is_logged_and_holds_up_no_control(
        string profile,
        string cause
    )
    {
        await using var site = await Site.CreateAsync(
            false,
            $""" "profile": "{profile}" """,
            "--Devices:StrictCsipAus=true"
        );
        await site.Api.ControlAsync(Site.Ess, 60, """ "targetW": 5000""");

        await site.StartAsync(site.OptionsFor(site.Address) with { ConnectionPointId = "41020000003" });

        Assert.Equal(5000, site.Battery.Controls.TargetW);
        Assert.Contains(site.Log.Lines, line => line.Contains(cause, StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_aggregator_subscribes_under_its_own_EndDevice_where_its_device_has_no_list()
    {
        await using var site = await Site.CreateAsync(
            false,
            null,
            Receiver.Allowed,
            "--Devices:StrictCsipAus=true",
            "--Devices:Profile=csip-aus-1.2"
        );
        await site.Api.CreateAsync(
            "/devices",
            $$"""{"id": "agg", "role": "aggregator", "lfdi": "{{site.Credential.Certificate.Lfdi}}"}"""
        );
        var managed = (await site.Rig.RegisterAsync("ess", """ "aggregator": "agg" """)).Lfdi;

        await site.StartAsync(
            site.OptionsFor(site.Address with { Lfdi = managed }) with
            {
                Notifications = new(Sep2.Tunnel.HostPort.Parse("127.0.0.1:0")),
            }
        );

        Assert.Contains(await site.Api.ItemsAsync("/subscriptions"), subscription =>
            $"{subscription}".Contains("/derc", StringComparison.Ordinal)
        );
    }
}
