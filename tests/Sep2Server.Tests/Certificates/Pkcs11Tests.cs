using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Sep2.Pki;
using Sep2Server.Commands;
using Sep2Server.Operations;
using Sep2Server.Tests.Serving;

namespace Sep2Server.Tests.Certificates;

public sealed class Pkcs11Tests
{
    private const string Participant = "--Tunnels:default:Certificate=data/pki/participant.crt";

    [Fact]
    public async Task With_every_key_in_a_token_OpenSSL_accepts_what_is_signed_and_the_server_outlives_the_token()
    {
        using var token = await SoftHsm.CreateAsync();
        await token.RunAsync(
            $"pki init --keys {token.Uri}",
            "pki issue device pv --out certs",
            "pki renew data/pki/participant.crt --out data/pki --force",
            "pki crl --out mica.crl",
            "pki request participant Example --out data/pki/pending",
            "openssl verify -CAfile data/pki/serca.crt -untrusted data/pki/mica.crt -CRLfile mica.crl -crl_check certs/pv.crt",
            "openssl verify -CAfile data/pki/sm-root.crt -untrusted data/pki/sm-sub-ca.crt data/pki/participant.crt"
        );
        Assert.Contains(
            "verify OK",
            await token.RunAsync("openssl req -verify -noout -in data/pki/pending/Example.csr"),
            StringComparison.Ordinal
        );
        Assert.Empty(token.FilesWith("PRIVATE KEY").Concat(token.FilesWith(SoftHsm.Pin)));

        // The renewal has left two keys with this label.
        var byLabel = token.Uri.Replace("sep2?", "sep2;object=participant?", StringComparison.Ordinal);
        using var server = await ServerProcess.StartAsync(
            token.Within(ServerProcess.Serving("data", Participant, $"--Tunnels:default:Key={byLabel}"))
        );
        using var admin = server.ClientOf("Admin:Listen", "http", new());
        var api = new Api(admin, () => File.ReadAllText(token.Folder["data/admin.token"]));
        async Task<int> CallAsync() =>
            (
                await token.TryAsync(
                    new(
                        "curl",
                        [
                            "-sS",
                            "--noproxy",
                            "*",
                            "--cacert",
                            "data/pki/serca.crt",
                            "--cert",
                            "certs/pv.crt",
                            "--key",
                            "certs/pv.key",
                            $"https://{server.Addresses["Devices:Listen"]}/dcap",
                        ]
                    )
                )
            ).Code;

        using var events = await api.ListenAsync();
        Assert.Equal(0, await CallAsync());
        Directory.Move(token.Folder["tokens"], token.Folder["away"]);
        await events.NextAsync("alarm.raised", entry =>
            $"{entry["detail"]}".Contains("PKCS#11 token 'sep2'", StringComparison.Ordinal)
        );
        Assert.NotEqual(0, await CallAsync());
        Assert.Contains(
            "our key cannot sign",
            (await api.GetAsync("/pki/refusals")).ToJsonString(),
            StringComparison.Ordinal
        );

        Assert.Contains(
            "PKCS#11",
            (await api.SendAsync("GET", "/evidence.zip")).ExpectProblem(503, null),
            StringComparison.Ordinal
        );

        Directory.Move(token.Folder["away"], token.Folder["tokens"]);
        await events.NextAsync("alarm.cleared");
        Assert.Equal(0, await CallAsync());
    }

    [Fact]
    public async Task The_console_s_key_and_that_for_syslog_may_be_in_the_token()
    {
        using var token = await SoftHsm.CreateAsync();
        const string SelfSigned = "openssl req -x509 -noenc -addext subjectAltName=IP:127.0.0.1";
        await token.RunAsync(
            "pki init",
            $"{SelfSigned} -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=ours -keyout ours.key -out ours.crt",
            $"{SelfSigned} -newkey rsa:2048 -subj /CN=syslog -keyout syslog.key -out syslog.crt",
            $"pki move-key ours.key --keys {token.Uri}"
        );
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();

        using var server = await ServerProcess.StartAsync(
            token.Within(
                ServerProcess.Serving(
                    "data",
                    "--Admin:Certificate=ours.crt",
                    $"--Admin:Key={File.ReadAllText(token.Folder["ours.key"]).Trim()}",
                    $"--Audit:Syslog:Address={listener.LocalEndpoint}",
                    "--Audit:Syslog:Trust=syslog.crt",
                    "--Audit:Syslog:Certificate=ours.crt",
                    "--Audit:Syslog:Key=ours.key"
                )
            )
        );

        foreach (var version in new[] { "1.2", "1.3" })
        {
            var ready = $"https://{server.Addresses["Admin:Listen"]}/readyz";
            var (_, answer, error) = await token.TryAsync(
                new("curl", ["-sS", "--noproxy", "*", "--cacert", "ours.crt", "--tls-max", version, ready])
            );
            Assert.Equal("""{"status":"ready"}""", answer + error);
        }

        using var dialled = await listener.AcceptTcpClientAsync().WaitAsync(Api.Patience);
        await using var syslog = new SslStream(dialled.GetStream());
        await syslog.AuthenticateAsServerAsync(
            new SslServerAuthenticationOptions
            {
                ServerCertificate = X509Certificate2.CreateFromPemFile(
                    token.Folder["syslog.crt"],
                    token.Folder["syslog.key"]
                ),
                ClientCertificateRequired = true,
                CertificateChainPolicy = PlatformTls.Trusting(token.Folder["ours.crt"]),
            }
        );
        var start = new byte[8];
        await syslog.ReadExactlyAsync(start).AsTask().WaitAsync(Api.Patience);
        Assert.Matches(@"^\d+ <85>", System.Text.Encoding.ASCII.GetString(start));
    }

    [Theory]
    [InlineData("127.0.0.1", "serca", "trusted")]
    [InlineData("der.test", "serca", "its certificate is not for 'der.test'")]
    [InlineData("127.0.0.1", "sm-root", "its certificate is not trusted")]
    public void Without_the_platform_s_tls_a_syslog_server_still_needs_its_name_and_a_trusted_root(
        string host,
        string root,
        string verdict
    )
    {
        using var folder = new TempFolder();
        var pki = new PkiFolder(folder.Path, TimeProvider.System);
        pki.Initialize(["127.0.0.1"]);
        var validator = new HostValidator(host, PlatformTls.Trusting(pki.CertificatePath(root)));

        Assert.StartsWith(verdict, validator.Validate(pki.LoadServer().Chain).Cause, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_moved_key_goes_on_signing_and_a_wrong_PIN_or_module_stops_the_start_with_one_line()
    {
        using var token = await SoftHsm.CreateAsync();
        await token.RunAsync(
            "pki init",
            $"pki move-key data/pki/sm-sub-ca.key data/pki/participant.key --keys {token.Uri}",
            "pki issue gateway ETST0000000001 --out lab",
            "openssl verify -CAfile data/pki/sm-root.crt -untrusted data/pki/sm-sub-ca.crt lab/ETST0000000001.crt"
        );
        Assert.Equal(
            ["participant.key", "sm-sub-ca.key"],
            token.FilesWith("pkcs11:token=sep2").Select(Path.GetFileName).Order()
        );

        async Task RefusesAsync(string cause, params string[] settings)
        {
            var (code, _, error) = await token.TryAsync(ServerProcess.Serving("data", settings));
            Assert.Equal(cause.Contains("the PIN", StringComparison.Ordinal) ? 78 : 1, code);
            Assert.Contains(
                cause,
                Assert.Single(error.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
                StringComparison.Ordinal
            );
            Assert.DoesNotContain("pin-9", error, StringComparison.Ordinal);
        }

        await RefusesAsync(
            "is no PKCS#11 module",
            Participant,
            "--Tunnels:default:Key=pkcs11:token=sep2?module-path=pin&pin-source=pin"
        );
        await RefusesAsync(
            "every backup copies",
            Participant,
            $"--Tunnels:default:Key=pkcs11:token=sep2?module-path={SoftHsm.Module}&pin-source=data/pki/pin"
        );
        await File.WriteAllTextAsync(token.Folder["pin"], "pin-9-wrong");
        await RefusesAsync("refuses the PIN");
    }
}
