using Microsoft.Extensions.Time.Testing;
using Org.BouncyCastle.X509;

namespace Sep2.Pki.Tests;

/// <summary>Both PKIs, made once per run.</summary>
internal static class Parties
{
    // openssl checks validity against the real time.
    private static readonly DateTimeOffset Start = TimeProvider.System.GetUtcNow();

    public static Credential Serca { get; } = Issue("serca", null, "root");

    public static Credential Mica { get; } = Issue("mica", Serca);

    public static Credential SmRoot { get; } = Issue("sm-root", null, "SM-Test-Root");

    public static Credential CrlSigner { get; } = Issue("sm-crl-signer", SmRoot, "SM-Test-Root");

    public static Credential SubCa { get; } = Issue("sm-sub-ca", SmRoot, "sub");

    public static Credential Gateway { get; } = Issue("gateway", SubCa, "ETST0000000001");

    public static TrustStore SmTrust { get; } = new([SmRoot.Certificate, SubCa.Certificate, CrlSigner.Certificate]);

    public static FakeTimeProvider NewClock() => new(Start);

    public static Credential Issue(string profile, Credential? issuer, string name = "test") =>
        Issue(CertificateProfile.Named(profile), issuer, name);

    public static Credential Issue(
        CertificateProfile profile,
        Credential? issuer,
        string name = "test",
        Action<X509V3CertificateGenerator>? amend = null
    ) => CertificateIssuer.Issue(profile, name, issuer, NewClock(), [], PrivateKeys.Generate(profile.Curve), amend);
}
