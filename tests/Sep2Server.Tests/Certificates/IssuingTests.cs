using Sep2.Pki;

namespace Sep2Server.Tests.Certificates;

/// <summary>The commands that make certificates, with openssl as the other party.</summary>
public sealed class IssuingTests : IAsyncDisposable
{
    private const string NewKey = "openssl req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

    // It is never launched, and only lends its PKI.
    private readonly SocketRig _rig = SocketRig.Create();
    private readonly Shell _shell;

    public IssuingTests()
    {
        _shell = new(_rig.Folder);
        File.WriteAllText(_rig.Folder["right"], "sésame ouvre\r\n");
        File.WriteAllText(_rig.Folder["wrong"], "other");
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Theory]
    [InlineData(false, 0, 0)]
    [InlineData(true, 1, 2)]
    public async Task Unblocking_minds_every_entry_that_the_nodes_of_a_cluster_have_made(
        bool secondIsRevoked,
        int code,
        int left
    )
    {
        const string Lfdi = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5";
        await File.WriteAllTextAsync(
            _rig.Folder["pki/revoked.json"],
            $$"""
            [{"revoked": false, "time": "2026-01-01T00:00:00Z", "reason": "unspecified", "lfdi": "{{Lfdi}}"},
             {"revoked": {{(
                secondIsRevoked ? "true" : "false"
            )}}, "time": "2026-01-01T00:00:01Z", "reason": "unspecified", "lfdi": "{{Lfdi}}"}]
            """
        );

        Assert.Equal(
            (code, left),
            ((await _shell.TryAsync($"unblock --lfdi {Lfdi}")).Code, BarList.Load(_rig.Pki).All.Count)
        );
    }

    [Fact]
    public async Task Openssl_accepts_the_three_chains_under_a_root_whose_key_is_encrypted_elsewhere()
    {
        await File.WriteAllTextAsync(_rig.Folder["right"], "sésame\n");
        const string Root = "--ca ~/usb/root.crt --ca-password-file ~/right";
        await _shell.RunAsync(
            "issue serca root --out ~/usb --out-password-file ~/right",
            "openssl pkey -in ~/usb/root.key -passin file:~/right -noout",
            $"issue device d1 {Root} --out ~/",
            $"issue mica m2 {Root} --out ~/",
            "issue device d2 --ca ~/m2.crt --out ~/",
            $"issue mca maker {Root} --out ~/",
            "issue mica m3 --ca ~/maker.crt --out ~/",
            "issue device d3 --ca ~/m3.crt --out ~/"
        );

        foreach (var length in new[] { 1, 2, 3 })
        {
            Assert.Equal(length, Certificate.Load(_rig.Folder[$"d{length}.crt"]).Count);
            Assert.Contains(
                ": OK",
                await _shell.OpenSslVerifyAsync($"-CAfile ~/usb/root.crt -untrusted ~/d{length}.crt ~/d{length}.crt")
            );
            Assert.Contains(
                "Trusted for devices",
                await _shell.RunAsync($"verify ~/d{length}.crt --trust ~/usb/root.crt")
            );
        }

        Assert.Contains(
            "'root' is self-signed and is not a trusted root",
            (await _shell.TryAsync("verify ~/d3.crt ~/usb/root.crt")).Output
        );
    }

    [Fact]
    public async Task Openssl_honours_our_lists_also_the_indirect_one()
    {
        await _shell.RunAsync("issue device good --out ~/", "issue gateway ETST0000000001 --out ~/");
        var serial = (string)(await _shell.JsonAsync("issue device bad --out ~/"))["serialNumber"]!;
        await _shell.RunAsync(
            $"revoke --serial {string.Join(':', serial.ToLowerInvariant().Chunk(2).Select(pair => new string(pair)))} --reason key-compromise",
            "crl --out ~/mica.crl"
        );

        const string Devices = "-CAfile ~/pki/serca.crt -untrusted ~/pki/mica.crt -crl_check -CRLfile ~/mica.crl";
        Assert.Contains(": OK", await _shell.OpenSslVerifyAsync($"{Devices} ~/good.crt"));
        Assert.Contains("certificate revoked", await _shell.OpenSslVerifyAsync($"{Devices} ~/bad.crt"));
        Assert.Contains("Key Compromise", await _shell.RunAsync("openssl crl -in ~/mica.crl -noout -text"));
        Assert.Equal(
            "revoked",
            (string?)Assert.Single((await _shell.JsonAsync("list bad --profile device"))["items"]!.AsArray())!["status"]
        );
        Assert.Contains("final", (await _shell.TryAsync("unblock ~/bad.crt")).Error);

        const string SubCa =
            "-CAfile ~/pki/sm-root.crt -untrusted ~/pki/sm-crl-signer.crt -crl_check -extended_crl -CRLfile ~/root.crl ~/pki/sm-sub-ca.crt";
        await _shell.RunAsync("crl --ca sm-root --out ~/root.crl");
        Assert.Contains(": OK", await _shell.OpenSslVerifyAsync(SubCa));
        await _shell.RunAsync("revoke ~/pki/sm-sub-ca.crt", "crl --ca sm-root --out ~/root.crl --force");
        Assert.Contains("certificate revoked", await _shell.OpenSslVerifyAsync(SubCa));
        Assert.Contains(
            "'Sep2Server-Test.CA' was revoked",
            (await _shell.TryAsync("verify ~/ETST0000000001.crt")).Output
        );
    }

    [Fact]
    public async Task A_request_gives_its_key_and_nothing_else()
    {
        await _shell.RunAsync(
            $"{NewKey} -keyout ~/d.key -out ~/d.csr -subj /CN=boss -addext basicConstraints=critical,CA:TRUE",
            "sign device SN-1 ~/d.csr --out ~/"
        );

        var details = CertificateDetails.Of(Credential.Load(_rig.Folder["SN-1.crt"], _rig.Folder["d.key"]).Certificate);
        Assert.Equal((null, false, "SN-1"), (details.Subject, details.IsCa, details.HardwareSerialNumber));
        Assert.Contains(
            ": OK",
            await _shell.OpenSslVerifyAsync("-CAfile ~/pki/serca.crt -untrusted ~/SN-1.crt ~/SN-1.crt")
        );
    }

    [Fact]
    public async Task An_outside_CA_signs_our_request_and_we_then_issue_under_it()
    {
        await _shell.RunAsync(
            $"{NewKey} -x509 -keyout ~/ca.key -out ~/ca.crt -subj /CN=Outside",
            "request mica line --out ~/pending",
            "openssl x509 -req -in ~/pending/line.csr -CA ~/ca.crt -CAkey ~/ca.key -copy_extensions copy -outform DER -out ~/answer.cer",
            "import mica ~/ca.crt ~/answer.cer --key ~/pending/line.key --out ~/pki --force",
            "issue device d --out ~/"
        );

        Assert.Contains(": OK", await _shell.OpenSslVerifyAsync("-CAfile ~/ca.crt -untrusted ~/d.crt ~/d.crt"));
    }

    [Fact]
    public async Task Every_form_is_read_alike_and_openssl_reads_our_exports()
    {
        await File.WriteAllTextAsync(_rig.Folder["right"], "sésame\n");
        var lfdi = (string?)(await _shell.JsonAsync("issue device d --out ~/"))["lfdi"];
        var backwards = string.Concat(
            Certificate.Load(_rig.Folder["d.crt"]).Reverse().Select(certificate => $"Bag\n{certificate.ToPem()}")
        );
        await File.WriteAllTextAsync(
            _rig.Folder["mail.txt"],
            $"Hello,\n{backwards}Regards".ReplaceLineEndings("\r\n"),
            System.Text.Encoding.Unicode
        );
        await _shell.RunAsync(
            "openssl crl2pkcs7 -nocrl -certfile ~/pki/serca.crt -certfile ~/d.crt -out ~/d.p7c",
            "openssl pkcs7 -in ~/d.p7c -outform DER -out ~/d.p7b",
            "openssl pkcs12 -export -in ~/d.crt -inkey ~/d.key -passout file:~/right -out ~/theirs.p12",
            "export ~/d.crt --format der --out ~/d.der",
            "export ~/d.crt --format pkcs12 --out-password-file ~/right --out ~/ours.p12",
            "openssl pkcs12 -in ~/ours.p12 -passin file:~/right -nodes -out ~/both.pem",
            "import back ~/theirs.p12 --key ~/theirs.p12 --password-file ~/right --out ~/"
        );

        foreach (
            var file in new[]
            {
                "mail.txt",
                "d.p7c",
                "d.p7b",
                "theirs.p12",
                "d.der",
                "ours.p12",
                "both.pem",
                "back.crt",
            }
        )
        {
            Assert.Equal(
                lfdi,
                (string?)(await _shell.JsonAsync($"inspect ~/{file} --password-file ~/right"))["items"]![0]!["lfdi"]
            );
        }

        Assert.Equal(2, Credential.Load(_rig.Folder["both.pem"], _rig.Folder["back.key"]).Chain.Count);
        if (!OperatingSystem.IsWindows())
        {
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(_rig.Folder["ours.p12"]));
        }
    }

    [Fact]
    public async Task Bad_input_gets_one_line_and_leaves_no_file()
    {
        await _shell.RunAsync(
            "issue device d --out ~/ --out-password-file ~/right",
            "export ~/d.crt --format pkcs12 --password-file ~/right --out-password-file ~/right --out ~/d.p12",
            "openssl req -newkey rsa:1024 -nodes -keyout ~/rsa.key -out ~/rsa.csr -subj /CN=a",
            $"{NewKey} -keyout ~/ec.key -outform DER -out ~/ec.csr -subj /CN=a"
        );
        var request = await File.ReadAllBytesAsync(_rig.Folder["ec.csr"]);
        await File.WriteAllBytesAsync(_rig.Folder["forged.csr"], [.. request[..^1], (byte)(request[^1] ^ 1)]);
        foreach (var name in new[] { "ec.csr", "d.crt", "d.p12" })
        {
            await File.WriteAllBytesAsync(
                _rig.Folder[$"cut-{name}"],
                (await File.ReadAllBytesAsync(_rig.Folder[name]))[..150]
            );
        }

        (string Line, string Cause)[] cases =
        [
            ("sign device a ~/rsa.csr", "an RSA key"),
            ("sign device a ~/forged.csr", "no valid ECDSA signature"),
            ("sign device a ~/cut-ec.csr", "cut short"),
            ("sign gateway ETST0000000001 ~/ec.csr", "needs brainpoolP256r1"),
            ("import a ~/d.crt --key ~/ec.key", "belongs to none"),
            ("import a ~/cut-d.crt --key ~/ec.key", "cut short"),
            ("import a ~/cut-d.p12", "cut short"),
            ("import a ~/d.p12", "Give its password"),
            ("import a ~/d.p12 --password-file ~/wrong", "password is wrong"),
            ("import a ~/d.crt --key ~/d.key --password-file ~/wrong", "password is wrong"),
            ("export ~/d.crt --format pem --key ~/ec.key", "does not belong"),
            ("issue device a --ca ~/d.crt --ca-password-file ~/right", "is not a CA's"),
            ("issue mica a --ca mica", "may have no CA below it"),
            ("issue device a --ca sm-sub-ca", "is on brainpoolP256r1"),
            ("issue device ../a", "cannot be a certificate's name"),
        ];
        foreach (var (line, cause) in cases)
        {
            var (code, _, error) = await _shell.TryAsync($"{line} --out ~/out");
            Assert.Contains(cause, Assert.Single(error.Split('\n', StringSplitOptions.RemoveEmptyEntries)));
            Assert.Equal((1, false), (code, Path.Exists(_rig.Folder["out"])));
        }

        Assert.Contains("--force", (await _shell.TryAsync("issue device d --out ~/")).Error);
        Assert.Single(_rig.Pki.IssuanceLog.Search(null, "device"));
    }

    [Fact]
    public async Task An_interrupted_batch_resumes_and_a_repeated_one_changes_nothing()
    {
        await File.WriteAllTextAsync(
            _rig.Folder["list.csv"],
            "Delivery 7\r\n\r\nName;Serial Number;ID;PIN\r\n\"a;b\";SN1;pv-1;111115\r\n;;;\r\nc;SN2;pv-2;\r\nd;SN3;pv-3;\r\n"
        );
        const string Line = "batch device ~/list.csv --out ~/out";

        // As a crash leaves it: one row done but not on record, and one with its key alone.
        _rig.Pki.Issue("device", "SN1").Save(_rig.Folder["out"], "pv-1");
        var key = _rig.Pki.Issue("device", "SN2").KeyPem();
        await File.WriteAllTextAsync(_rig.Folder["out/pv-2.key"], key);
        Assert.Contains("Issued 2, and kept 1", await _shell.RunAsync(Line));

        var manifest = await File.ReadAllLinesAsync(_rig.Folder["out/manifest.csv"]);
        var first = Certificate.Load(_rig.Folder["out/pv-1.crt"])[0].Lfdi;
        Assert.Equal(["id,lfdi,sfdi,pin,serial", $"pv-1,{first},{first.Sfdi},111115,SN1"], manifest[..2]);
        Assert.Equal(key, Credential.Load(_rig.Folder["out/pv-2.crt"], _rig.Folder["out/pv-2.key"]).KeyPem());
        Assert.Contains("Issued 0, and kept 3", await _shell.RunAsync(Line));
        Assert.Equal(manifest, await File.ReadAllLinesAsync(_rig.Folder["out/manifest.csv"]));
        Assert.Equal(["SN1", "SN2", "SN3"], _rig.Pki.IssuanceLog.Search(null, "device").Select(entry => entry.Name));
        Assert.Contains(
            "another CA, profile or serial",
            (await _shell.TryAsync("batch aggregator ~/list.csv --out ~/out")).Error
        );
    }

    [Theory]
    [InlineData("name\na", "no column 'id' or 'serial'")]
    [InlineData("id\na\n\nA\nb", "Line 4 of the list: The id 'A' is there twice")]
    [InlineData("id,serial\na,1.2E+11\n", "Line 2 of the list: A spreadsheet")]
    [InlineData("id,pin\na,111115\nb,111111", "Line 3 of the list: The PIN 111111 has a wrong check digit")]
    [InlineData("id\n=1+1", "cannot be a certificate's name")]
    public void A_wrong_list_is_refused_by_its_line(string csv, string cause) =>
        Assert.Contains(cause, Assert.Throws<PkiException>(() => BatchList.Parse(csv)).Message);

    [Fact]
    public async Task Every_profile_lints_clean_and_an_admins_own_drives_both_issuing_and_linting()
    {
        Assert.All(CertificateProfile.All, profile =>
        {
            var issued = new IssueCommands(_rig.Pki, "test")
                .Issue(new(_rig.Pki, profile.Name), "ETST0000000001", null, null)
                .Certificate;
            Assert.DoesNotContain(Linter.Lint(issued, profile).Rules, rule => rule.Result != LintResult.Pass);
        });

        Directory.CreateDirectory(_rig.Folder["pki/profiles"]);
        await File.WriteAllTextAsync(
            _rig.Folder["pki/profiles/odd.json"],
            (await _shell.RunAsync("profile device")).Replace(", \"keyAgreement\"", "", StringComparison.Ordinal)
        );
        await _shell.RunAsync("issue odd d --out ~/", "lint ~/d.crt --profile odd");
        var broken = (await _shell.JsonAsync("lint ~/d.crt --profile device"))["rules"]!
            .AsArray()
            .Where(rule => (string?)rule!["result"] != "pass");
        Assert.Equal("key usage", (string?)Assert.Single(broken)!["rule"]);
    }

    [Fact]
    public async Task The_real_gateway_certificate_reads_correctly()
    {
        File.Copy(Repository.ReferenceData("smgw/sm-test-pki-smgw-enc.pem"), _rig.Folder["real.pem"]);

        var details = (await _shell.JsonAsync("inspect ~/real.pem"))["items"]![0]!;
        var report = await _shell.JsonAsync("lint ~/real.pem");

        Assert.Equal(
            ("ELGZ0010010002", "gateway", "encryption"),
            ((string?)details["gateway"], (string?)details["smPkiRole"], (string?)details["smPkiPurpose"])
        );
        Assert.Equal(("gateway-encryption", true), ((string?)report["profile"], (bool)report["passed"]!));
        Assert.Equal(4, (await _shell.TryAsync("expiring ~/real.pem")).Code);
    }

    [Fact]
    public async Task Expiring_stops_complaining_of_what_is_revoked()
    {
        await _shell.RunAsync("issue gateway ETST0000000001 --out ~/", "expiring --days 700");
        Assert.Equal(3, (await _shell.TryAsync("expiring --days 731")).Code);
        Assert.Contains("ETST0000000001", (await _shell.TryAsync("expiring --days 731")).Output);

        await _shell.RunAsync("revoke ~/ETST0000000001.crt");
        Assert.DoesNotContain("ETST0000000001", (await _shell.TryAsync("expiring --days 731")).Output);
    }
}
