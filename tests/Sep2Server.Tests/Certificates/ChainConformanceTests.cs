using Sep2.Pki;

namespace Sep2Server.Tests.Certificates;

/// <summary>CSIP's COMM-004, with openssl as the maker of the faulty CAs and curl as the client.</summary>
public sealed class ChainConformanceTests
{
    private const string Ca =
        "basicConstraints=critical,CA:TRUE\nkeyUsage=critical,keyCertSign,cRLSign\nsubjectKeyIdentifier=hash\n";

    [Fact]
    public async Task Three_chains_are_accepted_and_four_refused_over_TLS()
    {
        await using var rig = await SocketRig.StartAsync();
        var shell = new Shell(rig.Folder);
        await shell.RunAsync(
            "issue device A --ca serca --out ~/",
            "issue device B --out ~/",
            "issue mca maker --out ~/",
            "issue mica line --ca ~/maker.crt --out ~/",
            "issue device C --ca ~/line.crt --out ~/",
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ~/G.key -out ~/G.crt -subj /CN=G -addext basicConstraints=CA:FALSE",
            "request mica faulty --out ~/"
        );
        (string Case, string Extension)[] micas =
        [
            ("sound", ""),
            ("D", "extendedKeyUsage=critical,clientAuth"),
            ("E", "nameConstraints=permitted;DNS:example.org"),
            ("F", "policyMappings=1.2.3:1.2.4"),
        ];
        foreach (var (name, extension) in micas)
        {
            await File.WriteAllTextAsync(rig.Folder["extensions"], Ca + extension);
            await shell.RunAsync(
                "openssl x509 -req -in ~/faulty.csr -CA ~/pki/serca.crt -CAkey ~/pki/serca.key -extfile ~/extensions -out ~/faulty.crt",
                $"issue device {name} --ca ~/faulty.crt --out ~/"
            );
        }

        // The CAs that openssl made are valid from its now.
        rig.Clock.AdjustTime(DateTimeOffset.UtcNow.AddMinutes(1));
        (string Case, string? Cause)[] cases =
        [
            ("A", null),
            ("B", null),
            ("C", null),
            ("sound", null),
            ("D", "critical extended key usage"),
            ("E", "name constraints"),
            ("F", "policy mappings"),
            ("G", "self-signed"),
        ];
        foreach (var (name, cause) in cases)
        {
            using var curl = OutsideTool.Start(
                "curl",
                "-s",
                "--noproxy",
                "*",
                "--tls-max",
                "1.2",
                "--ciphers",
                "ECDHE-ECDSA-AES128-CCM8@SECLEVEL=0",
                "--cacert",
                rig.Folder["pki/serca.crt"],
                "--cert",
                rig.Folder[$"{name}.crt"],
                "--key",
                rig.Folder[$"{name}.key"],
                $"https://{rig.AddressOf("Devices:Listen")}/sep2/dcap"
            );
            Assert.Equal(
                (name, cause is null),
                (
                    name,
                    (await curl.StandardOutput.ReadToEndAsync()).Contains("<DeviceCapability", StringComparison.Ordinal)
                )
            );
            if (cause is not null)
            {
                await rig.Log.WaitForAsync(cause);
                var refusal = (await rig.Api.ItemsAsync("/pki/refusals"))[0];
                Assert.Contains(cause, (string?)refusal["cause"]);
                Assert.Equal(
                    $"{Certificate.Load(rig.Folder[$"{name}.crt"])[0].Lfdi}",
                    (string?)refusal["certificate"]!["lfdi"]
                );
            }
        }
    }
}
