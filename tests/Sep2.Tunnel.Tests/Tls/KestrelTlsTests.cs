using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;
using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

/// <summary>Our server against independent clients.</summary>
public sealed class KestrelTlsTests
{
    private readonly FakeTimeProvider _clock = TestPki.NewClock();

    [Theory]
    [InlineData("ECDHE-ECDSA-AES128-CCM8", "AES_128_CCM_8")]
    [InlineData("ECDHE-ECDSA-AES128-GCM-SHA256", "AES_128_GCM_SHA256")]
    [InlineData("ECDHE-ECDSA-AES256-GCM-SHA384", "AES_256_GCM_SHA384")]
    [InlineData("ECDHE-ECDSA-AES128-SHA256", "AES_128_CBC_SHA256")]
    [InlineData("ECDHE-ECDSA-AES256-SHA384", "AES_256_CBC_SHA384")]
    public async Task A_request_sees_the_validated_peer_under_every_suite(string offered, string chosen)
    {
        await using var server = await StartAsync();
        using var client = OpenSsl.Client(
            server.Address,
            TestPki.Device,
            TestPki.Serca,
            $"-cipher {offered}:@SECLEVEL=0"
        );

        await client.Send("GET / HTTP/1.0\r\n\r\n");

        Assert.Equal(
            $"https {TestPki.Device.Certificate.Lfdi} TLS_ECDHE_ECDSA_WITH_{chosen}",
            await client.LineWith("https")
        );
        Assert.DoesNotContain("unexpected eof", await client.Errors());
    }

    [Fact]
    public async Task Megabytes_survive_the_round_trip_with_SslStream()
    {
        await using var server = await StartAsync(http => http.Request.Body.CopyToAsync(http.Response.Body));
        using var pem = X509Certificate2.CreateFromPem(TestPki.Device.ChainPem(), TestPki.Device.KeyPem());
        using var own = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        policy.CustomTrustStore.Add(X509CertificateLoader.LoadCertificate(TestPki.Serca.Certificate.Der.Span));
        var tls = new SslClientAuthenticationOptions { ClientCertificates = [own], CertificateChainPolicy = policy };
        using var client = new HttpClient(new SocketsHttpHandler { SslOptions = tls, UseProxy = false });

        foreach (var size in new[] { 1, 16_384, 16_385, 900_000, 900_000, 900_000 })
        {
            var sent = RandomNumberGenerator.GetBytes(size);
            using var response = await client.PostAsync($"https://{server.Address}/", new ByteArrayContent(sent));
            Assert.Equal(SHA256.HashData(sent), SHA256.HashData(await response.Content.ReadAsByteArrayAsync()));
        }
    }

    [Theory]
    [InlineData("none", "", "alert number 40", "no certificate was presented")]
    [InlineData("foreign", "", "alert number 48", "no trusted CA has that name and key")]
    [InlineData("self-signed", "", "alert number 48", "self-signed")]
    [InlineData("under a device", "", "alert number 42", "is not a CA's")]
    [InlineData("good", "-tls1_3", "alert number 70", "does not offer TLS 1.2")]
    [InlineData("good", "-cipher ECDHE-ECDSA-CHACHA20-POLY1305", "alert number 40", "none of the cipher suites")]
    public async Task A_refusal_draws_its_alert_and_logs_peer_and_cause(
        string certificate,
        string options,
        string alert,
        string cause
    )
    {
        await using var server = await StartAsync();
        var own = certificate switch
        {
            "none" => null,
            "foreign" => TestPki.Issue("device", "d", TestPki.Issue("serca", "root", null)),
            "self-signed" => TestPki.Issue("serca", "self", null),
            "under a device" => TestPki.Issue("device", "d", TestPki.Issue("han", "named-leaf", TestPki.Mica)),
            _ => TestPki.Device,
        };
        using var client = OpenSsl.Client(server.Address, own, TestPki.Serca, options);

        Assert.Contains(alert, await client.Errors());
        Assert.StartsWith("Warning TLS handshake with 127.0.0.1:", await server.Log.WaitFor(cause));
    }

    [Fact]
    public async Task Plain_HTTP_is_named_in_the_log()
    {
        await using var server = await StartAsync();
        using var client = new TcpClient();
        await client.ConnectAsync(server.Address);

        await client.GetStream().WriteAsync("GET / HTTP/1.1\r\n\r\n"u8.ToArray());

        Assert.Contains("as plain HTTP does", await server.Log.WaitFor("does not speak TLS"));
    }

    private Task<TestServer> StartAsync(RequestDelegate? handler = null) =>
        TestServer.StartAsync(
            listener =>
                listener.UseMutualTls(
                    new TlsSettings(TestPki.Server, new DeviceValidator(TestPki.DeviceTrust, _clock), _clock)
                ),
            handler
                ?? (
                    http =>
                    {
                        var peer = http.Features.Get<ITlsPeerFeature>()!;
                        return http.Response.WriteAsync(
                            $"{http.Request.Scheme} {peer.Certificate.Lfdi} {peer.CipherSuite}\n"
                        );
                    }
                )
        );
}
