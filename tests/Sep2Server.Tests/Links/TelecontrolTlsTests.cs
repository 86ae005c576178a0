using System.Diagnostics;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Sep2.Pki;
using Sep2Server.Tests.Certificates;
using Sep2Server.Tests.Iec104;
using Sep2Server.Tests.Serving;

namespace Sep2Server.Tests.Links;

/// <summary>RSA and TLS 1.3 against OpenSSL, with certificates that the platform has made under an RSA root.</summary>
public sealed class TelecontrolTlsTests : LinkTest
{
    private const string Start = "\x68\x04\x07\0\0\0";
    private const string Started = "\x68\x04\x0B\0\0\0";

    private static readonly Dictionary<string, string> Files = MakeFiles();

    [Theory]
    [InlineData("rsa")]
    [InlineData("ec")]
    public async Task A_station_serves_either_key_in_either_version_and_refuses_a_weak_one(string own)
    {
        WriteFiles();
        await StartAsync([
            .. Master.Settings,
            $"--Stations:scada:Certificate={Rig.Folder[$"{own}.crt"]}",
            $"--Stations:scada:Key={Rig.Folder[$"{own}.key"]}",
            $"--Stations:scada:Trust:0={Rig.Folder["root.crt"]}",
        ]);
        var dial = $"s_client -quiet -connect {Rig.AddressOf("Stations:scada:Listen")}";
        string[] choices = ["-tls1_3", "-tls1_2", "-tls1_2 -sigalgs RSA+SHA256:ECDSA+SHA256 -cipher AES128+SHA256"];
        foreach (var key in new[] { "rsa", "ec" })
        {
            foreach (var choice in choices)
            {
                using var master = Run($"{dial} {choice}", key);
                await master.SendAsync(Start);
                await master.ReadToAsync(Started);
            }
        }

        using var weak = Run($"{dial} -cipher DEFAULT@SECLEVEL=0", "weak");
        await Rig.Log.WaitForAsync("has an RSA key of 1024 bits");
    }

    [Theory]
    [InlineData("rsa", "rsa", "-tls1_3")]
    [InlineData("rsa", "rsa", "-tls1_2")]
    [InlineData("ec", "rsa", "-tls1_2 -sigalgs RSA+SHA256:ECDSA+SHA256")]
    [InlineData("ec", "ec", "-tls1_3 -groups P-384")]
    public async Task A_link_reaches_a_plant_under_an_RSA_root(string own, string theirs, string choice)
    {
        WriteFiles();
        Rig.Pki.Trust.Add("test", TrustPurpose.Plants, Certificate.ParsePem(Files["root.crt"]));
        await StartAsync($"--Links:Certificate={Rig.Folder[$"{own}.crt"]}", $"--Links:Key={Rig.Folder[$"{own}.key"]}");
        using var plant = Run($"s_server -accept 127.0.0.1:0 -naccept 1 -Verify 2 {choice}", theirs);
        await plant.ReadToAsync("ACCEPT ");
        var address = (await plant.ReadToAsync("\n")).Trim();

        await RegisterAsync(
            $""" {Rtu.Protocol}, "address": "{address}", "tls": true, "interrogate": false""",
            $""" "lfdi": "{Certificate.ParsePem(Files[$"{theirs}.crt"])[0].Lfdi}", """,
            "plant"
        );

        await plant.ReadToAsync(Start);
        await plant.SendAsync(Started);
        await OnlineAsync();
    }

    [Fact]
    public async Task A_stations_key_in_a_token_signs_in_TLS_1_3()
    {
        WriteFiles();
        using var token = await SoftHsm.CreateAsync();
        await token.RunAsync($"pki init --keys {token.Uri}");
        string[] settings =
        [
            .. Master.Settings,
            "--Stations:scada:Certificate=data/pki/server.crt",
            "--Stations:scada:Key=data/pki/server.key",
            $"--Stations:scada:Trust:0={Rig.Folder["root.crt"]}",
        ];
        using var server = await ServerProcess.StartAsync(token.Within(ServerProcess.Serving("data", settings)));

        using var master = Run(
            $"s_client -quiet -tls1_3 -connect {server.Addresses["Stations:scada:Listen"]}",
            "rsa",
            token.Folder["data/pki/serca.crt"]
        );

        await master.SendAsync(Start);
        await master.ReadToAsync(Started);
        Assert.Empty(token.FilesWith("PRIVATE KEY"));
    }

    [Fact]
    public async Task The_port_and_the_trust_store_of_2030_5_keep_their_own_rules()
    {
        WriteFiles();
        await StartAsync();

        using var client = Run($"s_client -quiet -tls1_3 -connect {Rig.AddressOf("Devices:Listen")}", "ec");

        await Rig.Log.WaitForAsync("the peer does not offer TLS 1.2");
        var root = Certificate.ParsePem(Files["root.crt"]);
        Assert.Throws<PkiException>(() => Rig.Pki.Trust.Add("test", TrustPurpose.Devices, root));
        Assert.False(
            TrustPurpose
                .Devices.Validator(new(root), Rig.Clock)
                .Validate(Certificate.ParsePem(Files["ec.crt"]))
                .IsTrusted
        );
    }

    private static Dictionary<string, string> MakeFiles()
    {
        var (from, until) = (DateTimeOffset.UnixEpoch.AddYears(50), DateTimeOffset.UnixEpoch.AddYears(120));
        using RSA rootKey = RSA.Create(2048),
            rsa = RSA.Create(2048),
            weak = RSA.Create(1024);
        using var ec = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=root", rootKey, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var root = request.CreateSelfSigned(from, until);
        var signer = X509SignatureGenerator.CreateForRSA(rootKey, RSASignaturePadding.Pkcs1);
        var files = new Dictionary<string, string> { ["root.crt"] = root.ExportCertificatePem() };
        (string, AsymmetricAlgorithm)[] keys = [("rsa", rsa), ("weak", weak), ("ec", ec)];
        foreach (var (name, key) in keys)
        {
            using var leaf = new CertificateRequest(
                new X500DistinguishedName($"CN={name}"),
                new PublicKey(key),
                HashAlgorithmName.SHA256
            ).Create(root.SubjectName, signer, from, until, [(byte)files.Count]);
            files[$"{name}.crt"] = leaf.ExportCertificatePem();
            files[$"{name}.key"] = key.ExportPkcs8PrivateKeyPem();
        }

        return files;
    }

    private void WriteFiles()
    {
        foreach (var (name, pem) in Files)
        {
            File.WriteAllText(Rig.Folder[name], pem);
        }
    }

    private OpenSslPeer Run(string arguments, string key, string? root = null) =>
        new(
            OutsideTool.Start(
                new ProcessStartInfo(
                    "openssl",
                    [
                        .. arguments.Split(' '),
                        "-verify_return_error",
                        "-CAfile",
                        root ?? Rig.Folder["root.crt"],
                        "-cert",
                        Rig.Folder[$"{key}.crt"],
                        "-key",
                        Rig.Folder[$"{key}.key"],
                    ]
                )
                {
                    RedirectStandardInput = true,
                }
            )
        );

    private sealed class OpenSslPeer(Process process) : IDisposable
    {
        public async Task SendAsync(string octets)
        {
            await process.StandardInput.BaseStream.WriteAsync(Encoding.Latin1.GetBytes(octets));
            await process.StandardInput.BaseStream.FlushAsync();
        }

        public async Task<string> ReadToAsync(string end)
        {
            var (read, octet) = ("", new byte[1]);
            while (!read.EndsWith(end, StringComparison.Ordinal))
            {
                if (await process.StandardOutput.BaseStream.ReadAsync(octet).AsTask().WaitAsync(Api.Patience) == 0)
                {
                    Assert.Fail(
                        $"OpenSSL {string.Join(' ', process.StartInfo.ArgumentList)} ended: {await process.StandardError.ReadToEndAsync()}"
                    );
                }

                read += (char)octet[0];
            }

            return read;
        }

        public void Dispose()
        {
            process.Kill();
            process.Dispose();
        }
    }
}
