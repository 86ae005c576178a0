using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Sep2.Pki;

namespace Sep2Server.Tests.Conformance;

/// <summary>The procedures that need real sockets. The platform makes the chains and the handshakes.</summary>
public sealed class CommunicationTests
{
    [Fact]
    public async Task COMM_002_and_COMM_003_DeviceCapability_and_its_links_are_served_under_CCM_8()
    {
        await using var rig = await SocketRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        var links = (await device.DcapAsync()).Elements().ToList();

        Assert.Superset(
            new HashSet<string> { "TimeLink", "EndDeviceListLink", "MirrorUsagePointListLink" },
            links.Select(link => link.Name.LocalName).ToHashSet()
        );
        foreach (var link in links)
        {
            Assert.Equal(link.Name.LocalName, $"{(await device.GetAsync(link.Href())).Name.LocalName}Link");
        }
    }

    [Theory]
    [InlineData("COMM-004A", 0, null)]
    [InlineData("COMM-004B", 1, null)]
    [InlineData("COMM-004C", 2, null)]
    [InlineData("COMM-004D", 1, "extended key usage")]
    [InlineData("COMM-004E", 1, "name constraints")]
    [InlineData("COMM-004F", 1, "policy mappings")]
    [InlineData("COMM-004G", -1, "self-signed")]
    public async Task A_chain_is_accepted_or_refused(string id, int intermediates, string? cause)
    {
        await using var rig = SocketRig.Create();
        X509Extension? flaw = id[^1] switch
        {
            'D' => new X509EnhancedKeyUsageExtension([new("1.3.6.1.5.5.7.3.2")], critical: true),
            'E' => new X509Extension("2.5.29.30", Convert.FromHexString("300BA009300782052E74657374"), critical: false),
            'F' => new X509Extension(
                "2.5.29.33",
                Convert.FromHexString("300C300A06032A030406032A0305"),
                critical: false
            ),
            _ => null,
        };
        List<X509Certificate2> chain = [Issue("CN=SERCA", null)];
        File.WriteAllText(rig.Folder["maker.crt"], chain[0].ExportCertificatePem());
        for (var level = 0; level < intermediates; level++)
        {
            chain.Insert(0, Issue($"CN=CA {level}", chain[0], flaw));
        }

        chain.Insert(0, intermediates < 0 ? Issue("CN=Device", null) : Issue("", chain[0]));
        File.WriteAllLines(
            rig.Folder["device.crt"],
            chain.Take(1 + Math.Max(0, intermediates)).Select(certificate => certificate.ExportCertificatePem())
        );
        File.WriteAllText(rig.Folder["device.key"], chain[0].GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        rig.Arguments.Add($"--Devices:Trust:0={rig.Folder["maker.crt"]}");
        await rig.LaunchAsync();
        var device = rig.ClientWith(Credential.Load(rig.Folder["device.crt"], rig.Folder["device.key"]));

        if (cause is null)
        {
            Assert.Equal("DeviceCapability", (await device.DcapAsync()).Name.LocalName);
        }
        else
        {
            await Assert.ThrowsAsync<HttpRequestException>(device.DcapAsync);
            Assert.Contains(cause, await rig.Log.WaitForAsync("TLS handshake"), StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task CORE_002_and_ERR_001_each_HTTP_status_is_produced()
    {
        await using var rig = await SocketRig.StartAsync("--Devices:Redirect:Listen=127.0.0.1:0");
        var device = await rig.RegisterAsync("pv");

        var moved = await rig.PlainClient(() => rig.AddressOf("Devices:Redirect:Listen"), default)
            .SendAsync("GET", "/sep2/dcap");

        Assert.Equal($"https://{rig.AddressOf("Devices:Listen")}/sep2/dcap", moved.Expect(301).Location);
        Assert.StartsWith("/sep2/mup/", await device.MirrorAsync(""), StringComparison.Ordinal);
        (await device.ReportAsync(Documents.Capability())).Expect(204);
        (await device.SendAsync("GET", "/sep2/nothing")).Expect(404);
        Assert.Equal(
            ["GET", "HEAD"],
            (await device.SendAsync("DELETE", "/sep2/dcap")).Expect(405).Message.Content.Headers.Allow
        );
        (await device.SendAsync("FOO", "/sep2/dcap")).Expect(501);
        Assert.Equal("HTTP/1.1 400 Bad Request", await StatusLineAsync(rig, "GET /sep2/dcap HTTP/1.1\r\n\r\n"));
    }

    [Fact]
    public async Task CORE_001_every_resource_refuses_a_barred_method_and_an_unknown_one_and_a_bad_header_gets_400()
    {
        await using var rig = await SocketRig.StartAsync();
        var device = await Csip.Furnished.DeviceAsync(rig);

        foreach (var href in (await Csip.Furnished.WalkAsync(device)).Keys)
        {
            (await device.SendAsync("FOO", href)).Expect(501);
            var allowed = (await device.SendAsync("PATCH", href)).Message.Content.Headers.Allow;
            foreach (var method in new[] { "PUT", "POST", "DELETE" }.Except(allowed))
            {
                Assert.Equal(allowed, (await device.SendAsync(method, href)).Expect(405).Message.Content.Headers.Allow);
            }
        }

        Assert.Equal(
            "HTTP/1.1 400 Bad Request",
            await StatusLineAsync(rig, "GET /sep2/dcap HTTP/1.1\r\nHost: localhost\r\nNo colon here\r\n\r\n")
        );
    }

    private static async Task<string?> StatusLineAsync(SocketRig rig, string request)
    {
        using var socket = new TcpClient();
        await socket.ConnectAsync(rig.AddressOf("Devices:Listen"));
        await using var tls = new SslStream(socket.GetStream());
        await tls.AuthenticateAsClientAsync(rig.TlsOptions(rig.Pki.Issue("device", "raw")));
        await tls.WriteAsync(Encoding.ASCII.GetBytes(request));
        return await new StreamReader(tls).ReadLineAsync();
    }

    /// <param name="subject">Empty for a device, unless that is its own issuer.</param>
    private static X509Certificate2 Issue(string subject, X509Certificate2? issuer, X509Extension? flaw = null)
    {
        var (key, isDevice) = (ECDsa.Create(ECCurve.NamedCurves.nistP256), subject is "" or "CN=Device");
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        X509Extension?[] extensions =
        [
            new X509KeyUsageExtension(
                isDevice
                    ? X509KeyUsageFlags.DigitalSignature | X509KeyUsageFlags.KeyAgreement
                    : X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign,
                true
            ),
            // The generic device type, and a hardware module's name.
            new X509Extension("2.5.29.32", Convert.FromHexString("300E300C060A2B0601040182BE1C0101"), critical: true),
            isDevice
                ? new X509Extension(
                    "2.5.29.17",
                    Convert.FromHexString("3018A01606082B06010505070804A00A300806032A0304040101"),
                    critical: true
                )
                : new X509BasicConstraintsExtension(true, false, 0, true),
            isDevice
                ? null
                : new X509SubjectKeyIdentifierExtension(
                    request.PublicKey,
                    X509SubjectKeyIdentifierHashAlgorithm.ShortSha1,
                    false
                ),
            issuer is null ? null : X509AuthorityKeyIdentifierExtension.CreateFromCertificate(issuer, true, false),
            flaw,
        ];
        extensions.OfType<X509Extension>().ToList().ForEach(request.CertificateExtensions.Add);
        var signer = X509SignatureGenerator.CreateForECDsa(issuer?.GetECDsaPrivateKey() ?? key);
        return request
            .Create(
                issuer?.SubjectName ?? request.SubjectName,
                signer,
                DateTimeOffset.UtcNow.AddDays(-1),
                new(9999, 12, 31, 23, 59, 59, TimeSpan.Zero),
                [1, .. RandomNumberGenerator.GetBytes(8)]
            )
            .CopyWithPrivateKey(key);
    }
}
