namespace Sep2.Pki.Tests;

/// <summary>What we issue, as openssl reads it.</summary>
public sealed class ProfileTests : IDisposable
{
    private const string SmPolicy = "Policy: 0.4.0.127.0.7.3.4.1.1.1";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(
        "device",
        "serca",
        "sslclient",
        "prime256v1|Subject: \n|Dec 31 23:59:59 9999|Alternative Name: critical|1.3.6.1.5.5.7.8.4|Policies: critical|1.3.6.1.4.1.40732.1.1",
        "DNS:"
    )]
    [InlineData(
        "aggregator",
        "serca",
        "sslclient",
        "prime256v1|Subject: \n|Digital Signature, Key Agreement",
        "CA:TRUE"
    )]
    [InlineData(
        "server",
        "serca",
        "sslserver -verify_hostname localhost -verify_ip 127.0.0.1",
        "prime256v1|DNS:localhost",
        "CA:TRUE"
    )]
    [InlineData(
        "gateway",
        "sm-root",
        "sslclient -x509_strict",
        $"brainpoolP256r1|CN = ETST0000000001.SMGW, O = SM-Test-PKI-DE|serialNumber|{SmPolicy}|CRL Distribution|Issuer Alternative|Constraints: critical",
        "Subject Alternative"
    )]
    [InlineData(
        "participant",
        "sm-root",
        "sslserver -x509_strict",
        $"brainpoolP256r1|CN = ETST0000000001.EMT|Subject Alternative|{SmPolicy}",
        "CA:TRUE"
    )]
    [InlineData(
        "administrator",
        "sm-root",
        "sslserver -x509_strict",
        $"brainpoolP256r1|CN = ETST0000000001.GWA|Subject Alternative|{SmPolicy}",
        "CA:TRUE"
    )]
    [InlineData(
        "administrator-signature",
        "sm-root",
        "any -x509_strict",
        "brainpoolP256r1|CN = ETST0000000001.GWA|Digital Signature",
        "Extended Key Usage"
    )]
    [InlineData(
        "han",
        null,
        "sslclient",
        "brainpoolP256r1|Issuer: CN = ETST0000000001\n|Subject: CN = ETST0000000001\n",
        "CA:TRUE"
    )]
    public void Each_profile_verifies_and_has_its_fields(
        string profile,
        string? root,
        string purpose,
        string present,
        string absent
    )
    {
        var pki = new PkiFolder(_folder.Path, Parties.NewClock());
        pki.Initialize();
        pki.Issue(profile, "ETST0000000001").Save(_folder.Path, "leaf");

        OpenSsl.Run(
            _folder,
            $"verify -CAfile {(root is null ? "leaf" : $"pki/{root}")}.crt -untrusted leaf.crt -purpose {purpose} leaf.crt"
        );
        var text = OpenSsl.Run(_folder, "x509 -in leaf.crt -noout -text -nameopt oneline").ReplaceLineEndings("\n");

        Assert.All(present.Split('|'), field => Assert.Contains(field, text));
        Assert.DoesNotContain(absent, text);
        Assert.Equal(
            OpenSsl.Run(_folder, "x509 -in leaf.crt -noout -pubkey"),
            OpenSsl.Run(_folder, "pkey -in leaf.key -pubout")
        );
    }

    [Fact]
    public void The_longest_2030_5_chain_verifies()
    {
        Parties.Serca.Save(_folder.Path, "root");
        var device = Parties.Issue(
            "device",
            Parties.Issue("mica", Parties.Issue("mca", Parties.Serca, "maker"), "line")
        );
        device.Save(_folder.Path, "leaf");

        OpenSsl.Run(_folder, "verify -CAfile root.crt -untrusted leaf.crt leaf.crt");
        Assert.True(
            new DeviceValidator(new([Parties.Serca.Certificate]), Parties.NewClock()).Validate(device.Chain).IsTrusted
        );
    }

    [Fact]
    public void A_second_init_keeps_what_exists_and_completes_the_rest()
    {
        var pki = new PkiFolder(_folder.Path, Parties.NewClock());
        pki.Initialize();
        var server = pki.LoadServer().Certificate;
        File.Delete(_folder["pki/participant.crt"]);

        Assert.Equal("participant.crt", Path.GetFileName(Assert.Single(pki.Initialize())));
        Assert.Equal(server, pki.LoadServer().Certificate);
        if (!OperatingSystem.IsWindows())
        {
            Assert.All(Directory.GetFiles(pki.Location, "*.key").Select(File.GetUnixFileMode), mode =>
                Assert.Equal("UserWrite, UserRead", $"{mode}")
            );
        }
    }

    [Theory]
    [InlineData("han", "../up", "cannot be a certificate's name")]
    [InlineData("han", "a,O=other", "cannot be a certificate's name")]
    [InlineData("sm-root", "root", "a part of the PKI itself")]
    [InlineData("inverter", "a", "Choose one of: administrator")]
    [InlineData("device", "a", "Run 'sep2 pki init'")]
    public void A_wrong_request_is_refused_with_its_remedy(string profile, string name, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<PkiException>(() => new PkiFolder(_folder.Path, Parties.NewClock()).Issue(profile, name))
                .Message
        );

    [Theory]
    [InlineData("x509 -in a.crt -outform DER -out b.crt", "ec -in a.key -out b.key", null)]
    [InlineData("x509 -in a.crt -text -out b.crt", "pkey -in a.key -text -out b.key", null)]
    [InlineData("x509 -in a.crt -out b.crt", "pkey -in a.key -aes128 -passout pass:test -out b.key", "encrypted")]
    [InlineData("x509 -in a.crt -out b.crt", "ecparam -name brainpoolP256r1 -genkey -out b.key", "does not belong")]
    [InlineData("pkey -in a.key -out b.crt", "pkey -in a.key -out b.key", "There is no certificate")]
    public void Files_are_read_as_openssl_writes_them(string certificate, string key, string? cause)
    {
        Parties.Gateway.Save(_folder.Path, "a");
        OpenSsl.Run(_folder, certificate);
        OpenSsl.Run(_folder, key);

        if (cause is null)
        {
            Assert.Equal(Parties.Gateway.Certificate, Credential.Load(_folder["b.crt"], _folder["b.key"]).Certificate);
        }
        else
        {
            Assert.Contains(
                cause,
                Assert.Throws<PkiException>(() => Credential.Load(_folder["b.crt"], _folder["b.key"])).Message
            );
        }
    }
}
