using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Operators;
using Org.BouncyCastle.OpenSsl;
using Org.BouncyCastle.X509;
using Sep2.Field;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel.Tests;

namespace Sep2Server.Tests.Tunnels;

public sealed class EndpointTests : TunnelTest
{
    [Fact]
    public async Task An_unregistered_gateway_is_listed_can_be_adopted_and_is_audited()
    {
        await LaunchAsync();
        var tunnel = await DialAsync();
        Rig.Pass(75);

        var stranger = await OnlyTunnelAsync("?registered=false");
        Assert.Equal(
            (Id, "default", true, 75),
            (
                (string?)stranger["gateway"],
                (string?)stranger["endpoint"],
                (bool)stranger["open"]!,
                (int)stranger["ageSeconds"]!
            )
        );
        Assert.Equal(Gateway.Certificate.Fingerprint, (string?)stranger["certificate"]!["fingerprint"]);

        await RegisterAsync(Tunnel);
        const string Request = "GET /sep2/edev HTTP/1.0\r\n\r\n";
        byte[] answer = [];
        var audited = await AuditedAsync("tunnel.closed", async () =>
        {
            await tunnel.Send(Request);
            answer = await tunnel.ReceiveAll();
        });

        Assert.Empty(await Rig.Api.ItemsAsync("/tunnels?registered=false"));
        var closed = await OnlyTunnelAsync("?device=cls&open=false");
        Assert.Equal(
            (Request.Length, answer.Length, "closedLocally"),
            ((int)closed["bytesReceived"]!, (int)closed["bytesSent"]!, (string?)closed["lastClose"]!["reason"])
        );
        Assert.Contains($"{Request.Length} bytes in and {answer.Length} out", audited);
    }

    [Fact]
    public async Task Parallel_tunnels_are_paged_and_the_oldest_makes_room()
    {
        await LaunchAsync("--Tunnels:default:MaxParallel=2");
        var oldest = await DialAsync();
        await DialAsync();

        Assert.Contains(
            "Replaced: the gateway opened a newer tunnel, and the limit is 2",
            await AuditedAsync("tunnel.closed", () => DialAsync())
        );

        await oldest.ExpectCut();
        var first = await Rig.Api.GetAsync("/tunnels?limit=1");
        var second = await Rig.Api.GetAsync($"/tunnels?limit=1&cursor={first["next"]}");
        Assert.NotEqual((string?)first["items"]![0]!["peer"], (string?)second["items"]![0]!["peer"]);
        Assert.Null(second["next"]);
    }

    [Fact]
    public async Task Each_endpoint_has_its_own_certificate_and_its_own_controller()
    {
        var own = Rig.Pki.Issue("participant", "client");
        var (certificate, key) = own.Save(Rig.Folder.Path, "client");
        await LaunchAsync(
            "--Tunnels:heat:Listen=127.0.0.1:0",
            $"--Tunnels:heat:Certificate={certificate}",
            $"--Tunnels:heat:Key={key}"
        );
        await RegisterAsync(Tunnel);
        await RegisterAsync($$""" "tunnel": {"gateway": "{{Id}}", "endpoint": "heat"}""", id: "pump");

        await DialAsync();
        await DialAsync(endpoint: "heat", participant: own);

        Assert.Equal(
            ["cls", "pump"],
            (await Rig.Api.ItemsAsync("/tunnels")).Select(tunnel => (string?)tunnel["device"])
        );
    }

    [Fact]
    public async Task A_pinned_gateway_is_refused_with_another_certificate_and_the_list_says_so()
    {
        await LaunchAsync();
        await RegisterAsync($$""" "tunnel": {"gateway": "{{Id}}", "certificate": {{Pem(Gateway)}} }""");
        await DialAsync();

        await Assert.ThrowsAsync<TlsException>(() => DialAsync(Rig.Pki.Issue("gateway", Id)));

        await Rig.Log.WaitForAsync("is not a pinned one");
        Assert.Contains("is not a pinned one", (string?)(await OnlyTunnelAsync())["lastClose"]!["detail"]);
    }

    [Fact]
    public async Task A_refreshed_list_cuts_off_a_revoked_gateway_and_outlasts_an_outage_with_an_alarm()
    {
        var list = List();
        var publisher = Own(
            await HttpPort.StartAsync(AnyPort, routes =>
                routes.MapGet("/sub.crl", http =>
                    (list is null ? Results.StatusCode(503) : Results.Bytes(list)).ExecuteAsync(http)
                )
            )
        );
        await LaunchAsync(
            $"--Tunnels:default:Crls:0=http://{publisher.Address}/sub.crl",
            "--Tunnels:default:CrlRefreshSeconds=10"
        );
        var (revoked, other) = (await DialAsync(), await DialAsync(Rig.Pki.Issue("gateway", "ETST0000000002")));

        list = List(Gateway);
        Assert.Contains("CertificateRevoked", await AfterRefreshAsync("tunnel.closed"));
        await revoked.ExpectCut();

        list = null;
        Assert.Contains("stays in force", await AfterRefreshAsync("alarm.raised"));
        Assert.Contains(
            "503",
            (string?)(await Rig.Api.ItemsAsync("/tunnel-endpoints"))[0]["revocationLists"]![0]!["alarm"]
        );
        await other.Send("GET /dcap HTTP/1.0\r\n\r\n");
        await other.Expect("HTTP/1.1 ");
        await Rig.RestartAsync();
        Assert.Contains("certificate_revoked", (await Assert.ThrowsAsync<TlsException>(() => DialAsync())).Message);

        list = List(Gateway);
        await AfterRefreshAsync("alarm.cleared");
    }

    [Theory]
    [InlineData("--Tunnels:default:Crls:0=missing.crl", "Cannot use the revocation list 'missing.crl'")]
    [InlineData(
        "--Tunnels:default:Trust:0=missing.crt",
        "Tunnels:default: The certificate file 'missing.crt' does not exist"
    )]
    [InlineData("--Tunnels:default:Certificate=a.crt", "go together")]
    [InlineData("--Tunnels:default:Administrator:Url=ftp://127.0.0.1/", "Administrator:Url is an https URL")]
    [InlineData("--Tunnels:default:Administrator:Profile=vpp", "Administrator:Url is missing")]
    public async Task A_wrong_setting_stops_the_start(string setting, string cause) =>
        Assert.Contains(cause, (await Assert.ThrowsAnyAsync<Exception>(() => LaunchAsync(setting))).Message);

    [Fact]
    public async Task Wrong_links_are_refused_by_their_field()
    {
        await LaunchAsync();
        const string Forward = $""" "protocol": "forward", {Tunnel}""";
        (string Link, string Field)[] cases =
        [
            (Forward, "link.backend"),
            ($"""{Forward}, "backend": "127.0.0.1:1", "listen": "127.0.0.1:0" """, "link.backend"),
            ($"""{Forward}, "backend": "mqtt" """, "link.backend"),
            ($"""{Forward}, "address": "127.0.0.1:1" """, "link.address"),
            ($"""{Forward}, "listen": "192.0.2.1:1" """, "link.listen"),
            ($"""{Forward}, "listen": "127.0.0.1:0", "tls": true""", "link.tls"),
            (""" "protocol": "forward", "backend": "127.0.0.1:1" """, "link.tunnel"),
            ($"""{Tunnel}, "backend": "127.0.0.1:1" """, "link.backend"),
            ($"""{Tunnel}, "tls": true""", "link.tls"),
            ($"""{Tunnel}, "tls": "yes" """, "link.tls"),
            ($$"""{{Tunnel}}, "tls": {"certificate": "text"}""", "link.tls.certificate"),
            ($$"""{{Tunnel}}, "tls": {"pin": 1}""", "link.tls.pin"),
            (
                $$""" "tunnel": {"gateway": "ETST0000000002", "certificate": {{Pem(Gateway)}} }""",
                "link.tunnel.certificate"
            ),
        ];

        foreach (var (link, field) in cases)
        {
            (await Rig.Api.SendAsync("POST", "/devices", $$"""{"link": { {{link}} } }""")).ExpectProblem(400, field);
        }

        Assert.Empty(await Rig.Api.ItemsAsync("/devices"));
    }

    private Task<string> AfterRefreshAsync(string action) => AuditedAsync(action, () =>
        {
            Rig.Pass(10);
            return Task.CompletedTask;
        });

    private byte[]? List(Credential? revoked = null)
    {
        var ca = Credential.Load(Rig.Folder["pki/sm-sub-ca.crt"], Rig.Folder["pki/sm-sub-ca.key"]);
        var (list, now) = (new X509V2CrlGenerator(), Rig.Clock.GetUtcNow().UtcDateTime);
        list.SetIssuerDN(new X509Certificate(ca.Certificate.Der.ToArray()).SubjectDN);
        list.SetThisUpdate(now);
        if (revoked is not null)
        {
            list.AddCrlEntry(new(revoked.Certificate.SerialNumber, 16), now, 1);
        }

        using var pem = new PemReader(new StringReader(ca.KeyPem()));
        return list.Generate(new Asn1SignatureFactory("SHA256withECDSA", (AsymmetricKeyParameter)pem.ReadObject()))
            .GetEncoded();
    }
}
