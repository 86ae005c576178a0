using System.Net;
using Microsoft.Extensions.Time.Testing;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Crypto.Operators;
using Org.BouncyCastle.X509;
using static Sep2.Pki.Tests.Parties;

namespace Sep2.Pki.Tests;

public sealed class RevocationTests : IDisposable
{
    private const string Url = "http://crl.invalid/sub.crl";

    private readonly TempFolder _folder = new();
    private readonly FakeTimeProvider _clock = NewClock();
    private readonly Publisher _publisher = new();
    private readonly HttpClient _http;

    public RevocationTests() => _http = new(_publisher);

    public void Dispose()
    {
        _http.Dispose();
        _publisher.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData("sub.pem")]
    [InlineData("sub.der")]
    public async Task A_list_that_openssl_wrote_revokes_its_certificates_and_no_other(string file)
    {
        SubCa.Save(_folder.Path, "ca");
        Gateway.Save(_folder.Path, "gateway");
        File.WriteAllText(_folder["index"], "");
        File.WriteAllText(
            _folder["ca.cnf"],
            "[ca]\ndefault_ca=c\n[c]\ndatabase=index\ncertificate=ca.crt\nprivate_key=ca.key\ndefault_md=sha256\ndefault_crl_days=7\n"
        );
        OpenSsl.Run(_folder, "ca -config ca.cnf -revoke gateway.crt -crl_reason keyCompromise");
        OpenSsl.Run(_folder, "ca -config ca.cnf -gencrl -out sub.pem");
        OpenSsl.Run(_folder, "crl -in sub.pem -outform DER -out sub.der");
        var revocations = Open(_folder[file]);

        Assert.True(await revocations.RefreshAsync(_http, default));

        Assert.Equal(CertificateFault.Revoked, Judge(revocations, Gateway).Fault);
        Assert.True(Judge(revocations, Issue("gateway", SubCa, "ETST0000000001")).IsTrusted);
        Assert.False(await revocations.RefreshAsync(_http, default));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_indirect_list_of_the_root_revokes_a_sub_CA_with_all_its_gateways(bool namesIssuer)
    {
        var revocations = await PublishAsync(Open(), List(CrlSigner, 1, SubCa, namesIssuer));

        Assert.Contains("'sub.CA' with the serial number", Judge(revocations, Gateway).Cause);
    }

    [Fact]
    public async Task A_signer_cannot_revoke_what_does_not_name_it()
    {
        var revocations = await PublishAsync(Open(), List(CrlSigner, 1, Gateway, namesIssuer: true));

        Assert.Null(revocations.Status[0].Problem);
        Assert.True(Judge(revocations, Gateway).IsTrusted);
    }

    [Theory]
    [InlineData("outage", "503")]
    [InlineData("page", "no revocation list")]
    [InlineData("cut", "damaged")]
    [InlineData("older", "older than")]
    [InlineData("forged", "no valid ECDSA signature")]
    [InlineData("foreign", "is unknown")]
    [InlineData("delta", "critical extension 2.5.29.27")]
    public async Task The_last_good_list_stays_in_force_even_after_a_restart(string trouble, string problem)
    {
        var revocations = await PublishAsync(Open(), List(SubCa, 5, Gateway));
        var next = trouble switch
        {
            "outage" => null,
            "page" => "<html>Maintenance</html>"u8.ToArray(),
            "cut" => List(SubCa, 6)[..100],
            "older" => List(SubCa, 4),
            "forged" => List(new(SubCa.Chain, Gateway.Key), 6),
            "foreign" => List(Mica, 6),
            _ => List(SubCa, 6, amend: list =>
                list.AddExtension(X509Extensions.DeltaCrlIndicator, true, DerInteger.ValueOf(5))
            ),
        };

        foreach (var run in new[] { revocations, Open() })
        {
            await PublishAsync(run, next);
            Assert.Contains(problem, run.Status[0].Problem);
            Assert.Equal(CertificateFault.Revoked, Judge(run, Gateway).Fault);
        }

        await PublishAsync(revocations, List(SubCa, 6));
        Assert.Null(revocations.Status[0].Problem);
        Assert.True(Judge(revocations, Gateway).IsTrusted);
    }

    [Fact]
    public async Task An_overdue_list_still_applies_and_says_so()
    {
        var revocations = await PublishAsync(Open(), List(SubCa, 1, Gateway));

        _clock.Advance(TimeSpan.FromDays(8));

        Assert.Contains("was due", revocations.Status[0].Problem);
        Assert.Equal(CertificateFault.Revoked, Judge(revocations, Gateway).Fault);
    }

    [Fact]
    public void An_LDAP_address_is_refused_with_the_remedy() =>
        Assert.Contains("into a file", Assert.Throws<PkiException>(() => Open("ldap://crl.invalid/cn=sub")).Message);

    private Revocations Open(string location = Url) => new([location], SmTrust, _folder["cache"], _clock);

    private CertificateVerdict Judge(Revocations revocations, Credential gateway) =>
        new SmPkiValidator(SmTrust, SmPkiRole.Gateway, _clock) { Revocations = revocations }.Validate(gateway.Chain);

    private async Task<Revocations> PublishAsync(Revocations revocations, byte[]? list)
    {
        _publisher.List = list;
        await revocations.RefreshAsync(_http, default);
        return revocations;
    }

    private byte[] List(
        Credential signer,
        int number,
        Credential? revoked = null,
        bool namesIssuer = false,
        Action<X509V2CrlGenerator>? amend = null
    )
    {
        var (list, now) = (new X509V2CrlGenerator(), _clock.GetUtcNow().UtcDateTime);
        list.SetIssuerDN(signer.Certificate.Parsed.SubjectDN);
        list.SetThisUpdate(now);
        list.SetNextUpdate(now.AddDays(7));
        list.AddExtension(X509Extensions.CrlNumber, false, DerInteger.ValueOf(number));
        if (revoked?.Certificate.Parsed is { } entry && namesIssuer)
        {
            var extensions = new X509ExtensionsGenerator();
            extensions.AddExtension(
                X509Extensions.CertificateIssuer,
                true,
                new GeneralNames(new GeneralName(entry.IssuerDN))
            );
            list.AddCrlEntry(entry.SerialNumber, now, extensions.Generate());
            list.AddExtension(
                X509Extensions.IssuingDistributionPoint,
                true,
                new IssuingDistributionPoint(null, false, false, null, true, false)
            );
        }
        else if (revoked is not null)
        {
            list.AddCrlEntry(revoked.Certificate.Parsed.SerialNumber, now, CrlReason.KeyCompromise);
        }

        amend?.Invoke(list);
        return list.Generate(new Asn1SignatureFactory("SHA256withECDSA", ((SoftwareKey)signer.Key).PrivateKey))
            .GetEncoded();
    }

    private sealed class Publisher : HttpMessageHandler
    {
        public byte[]? List { get; set; }

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        ) =>
            Task.FromResult<HttpResponseMessage>(
                List is null ? new(HttpStatusCode.ServiceUnavailable) : new() { Content = new ByteArrayContent(List) }
            );
    }
}
