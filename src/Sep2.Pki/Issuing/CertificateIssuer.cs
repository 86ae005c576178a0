using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Math;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <summary>Makes a key and a certificate as a profile describes them.</summary>
public static partial class CertificateIssuer
{
    // RFC 5280's "no well-defined expiration date".
    internal static readonly DateTime Never = new(9999, 12, 31, 23, 59, 59, DateTimeKind.Utc);

    // A peer whose clock is behind must not refuse a fresh certificate.
    private static readonly TimeSpan Backdating = TimeSpan.FromHours(1);

    /// <summary>Issues under <paramref name="issuer"/>, or self-signed where that is null.</summary>
    /// <param name="hosts">DNS names and IP addresses besides this machine's, for a profile that has any.</param>
    /// <exception cref="PkiException">The name or a host does not suit the profile.</exception>
    public static Credential Issue(
        CertificateProfile profile,
        string name,
        Credential? issuer,
        TimeProvider clock,
        IReadOnlyList<string>? hosts = null
    ) => Issue(profile, name, issuer, clock, hosts ?? [], PrivateKeys.Generate(profile.Curve));

    internal static Credential Issue(
        CertificateProfile profile,
        string name,
        Credential? issuer,
        TimeProvider clock,
        IReadOnlyList<string> hosts,
        ISigningKey key,
        Action<X509V3CertificateGenerator>? amend = null
    ) => new(Sign(profile, name, issuer, clock, hosts, key.PublicKey, issuer?.Key ?? key, amend), key);

    /// <returns>The certificate, then its intermediates.</returns>
    internal static IReadOnlyList<Certificate> Sign(
        CertificateProfile profile,
        string name,
        Credential? issuer,
        TimeProvider clock,
        IReadOnlyList<string> hosts,
        ECPublicKeyParameters key,
        ISigningKey signingKey,
        Action<X509V3CertificateGenerator>? amend = null
    )
    {
        var subject = SubjectOf(profile, name);
        var publicKey = SubjectPublicKeyInfoFactory.CreateSubjectPublicKeyInfo(key);
        var now = clock.GetUtcNow().UtcDateTime;

        var generator = new X509V3CertificateGenerator();
        generator.SetSerialNumber(new BigInteger(1, RandomNumberGenerator.GetBytes(16)).SetBit(126).ClearBit(127));
        generator.SetIssuerDN(issuer?.Certificate.Parsed.SubjectDN ?? subject);
        generator.SetSubjectDN(subject);
        generator.SetNotBefore(now - Backdating);
        generator.SetNotAfter(profile.ValidDays is { } days ? now.AddDays(days) : Never);
        generator.SetSubjectPublicKeyInfo(publicKey);
        generator.AddExtensions(ProfileExtensions.Build(profile, name, hosts, publicKey, issuer?.Certificate));
        amend?.Invoke(generator);

        var signed = generator.Generate(new SignatureFactory(signingKey));
        var intermediates = issuer?.Chain.Where(certificate => !certificate.IsSelfIssued) ?? [];
        return [Certificate.FromDer(signed.GetEncoded()), .. intermediates];
    }

    /// <summary>A name also becomes a file name and a part of a distinguished name.</summary>
    internal static void CheckName(string name)
    {
        if (!SafeName().IsMatch(name))
        {
            throw new PkiException(
                $"'{PeerText.Printable(name, 64)}' cannot be a certificate's name. "
                    + "Use up to 48 ASCII letters, digits, dots, dashes and underscores, and start with a letter or digit."
            );
        }
    }

    internal static X509Name SubjectOf(CertificateProfile profile, string name)
    {
        CheckName(name);
        if (profile.Subject is not { } template)
        {
            return X509Name.GetInstance(new DerSequence());
        }

        if (template.Contains("{gateway}", StringComparison.Ordinal))
        {
            try
            {
                return new(template.Replace("{gateway}", GatewayId.Parse(name).ToString(), StringComparison.Ordinal));
            }
            catch (FormatException e)
            {
                throw new PkiException(e.Message, e);
            }
        }

        // In the SM-PKI a dot separates the organisation from its role.
        return template.Contains("{name}.", StringComparison.Ordinal)
            ? new(template.Replace("{name}", name.Replace('.', '-'), StringComparison.Ordinal))
            : new(template.Replace("{name}", name, StringComparison.Ordinal));
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9._-]{0,47}\z")]
    private static partial Regex SafeName();
}
