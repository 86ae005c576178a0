using System.Net;
using System.Text;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.X509.Extension;
using static Sep2.Pki.CertificateProfile;

namespace Sep2.Pki;

/// <summary>Turns a profile into X.509 extensions.</summary>
internal static class ProfileExtensions
{
    // RFC 4108.
    public static readonly DerObjectIdentifier HardwareModuleName = new("1.3.6.1.5.5.7.8.4");

    public static X509Extensions Build(
        CertificateProfile profile,
        string name,
        IReadOnlyList<string> hosts,
        SubjectPublicKeyInfo key,
        Certificate? issuer
    )
    {
        var extensions = new X509ExtensionsGenerator();
        if (issuer?.SubjectKeyId is { } authority)
        {
            extensions.AddExtension(
                X509Extensions.AuthorityKeyIdentifier,
                false,
                new AuthorityKeyIdentifier(authority)
            );
        }

        if (profile.SubjectKeyIdentifier is { } length)
        {
            extensions.AddExtension(
                X509Extensions.SubjectKeyIdentifier,
                false,
                length == KeyIdLength.Short
                    ? X509ExtensionUtilities.CreateTruncatedSubjectKeyIdentifier(key)
                    : X509ExtensionUtilities.CreateSubjectKeyIdentifier(key)
            );
        }

        extensions.AddExtension(
            X509Extensions.KeyUsage,
            true,
            new KeyUsage(profile.KeyUsage.Sum(purpose => (int)purpose))
        );
        if (profile.BasicConstraints is { } constraints)
        {
            extensions.AddExtension(
                X509Extensions.BasicConstraints,
                true,
                constraints.PathLength is { } pathLength
                    ? new BasicConstraints(pathLength)
                    : new BasicConstraints(constraints.Ca)
            );
        }

        if (profile.ExtendedKeyUsage.Length > 0)
        {
            extensions.AddExtension(
                X509Extensions.ExtendedKeyUsage,
                false,
                new ExtendedKeyUsage(
                    Array.ConvertAll(profile.ExtendedKeyUsage, p =>
                        p == TlsPurpose.ServerAuth ? KeyPurposeID.id_kp_serverAuth : KeyPurposeID.id_kp_clientAuth
                    )
                )
            );
        }

        if (profile.Policies.Length > 0)
        {
            extensions.AddExtension(
                X509Extensions.CertificatePolicies,
                profile.PoliciesCritical,
                new CertificatePolicies(
                    Array.ConvertAll(profile.Policies, oid => new PolicyInformation(new DerObjectIdentifier(oid)))
                )
            );
        }

        if (AlternativeNames(profile, name, hosts) is [_, ..] names)
        {
            // RFC 5280: critical where the subject is empty.
            extensions.AddExtension(
                X509Extensions.SubjectAlternativeName,
                profile.Subject is null,
                new GeneralNames([.. names])
            );
        }

        if (profile.IssuerUri is { } issuerUri)
        {
            extensions.AddExtension(X509Extensions.IssuerAlternativeName, false, UriName(issuerUri));
        }

        if (profile.CrlUri is { } crlUri)
        {
            var crlIssuer = profile.CrlIssuer is { } signer
                ? new GeneralNames(new GeneralName(new X509Name(signer)))
                : null;
            extensions.AddExtension(
                X509Extensions.CrlDistributionPoints,
                false,
                new CrlDistPoint([new DistributionPoint(new DistributionPointName(UriName(crlUri)), null, crlIssuer)])
            );
        }

        return extensions.Generate();
    }

    public static void CheckHosts(IReadOnlyList<string> hosts) => _ = hosts.Select(HostName).ToList();

    private static GeneralNames UriName(string uri) => new(new GeneralName(GeneralName.UniformResourceIdentifier, uri));

    private static List<GeneralName> AlternativeNames(
        CertificateProfile profile,
        string name,
        IReadOnlyList<string> hosts
    )
    {
        List<GeneralName> names = [];
        if (profile.HardwareType is { } type)
        {
            var module = new DerSequence(
                new DerObjectIdentifier(type),
                new DerOctetString(Encoding.ASCII.GetBytes(name))
            );
            names.Add(new(GeneralName.OtherName, new OtherName(HardwareModuleName, module)));
        }

        if (profile.HostNames)
        {
            string[] local = ["localhost", "127.0.0.1", "::1", Dns.GetHostName()];
            names.AddRange(
                local.Where(IsHost).Concat(hosts).Distinct(StringComparer.OrdinalIgnoreCase).Select(HostName)
            );
        }
        else if (hosts.Count > 0)
        {
            throw new PkiException($"A '{profile.Name}' certificate carries no host names. Leave out --host.");
        }

        return names;
    }

    private static bool IsHost(string host) =>
        Ascii.IsValid(host) && Uri.CheckHostName(host) != UriHostNameType.Unknown;

    private static GeneralName HostName(string host)
    {
        if (!IsHost(host))
        {
            throw new PkiException(
                $"'{host}' is neither a DNS name nor an IP address. Give it in ASCII, without a scheme or port."
            );
        }

        if (IPAddress.TryParse(host, out var address))
        {
            return new(GeneralName.IPAddress, new DerOctetString(address.GetAddressBytes()));
        }

        return new(GeneralName.DnsName, host);
    }
}
