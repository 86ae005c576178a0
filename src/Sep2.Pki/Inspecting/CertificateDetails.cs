using System.Net;
using System.Text;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Crypto.Parameters;

namespace Sep2.Pki;

/// <summary>What matters about a certificate in either PKI. What it lacks is null.</summary>
public sealed record CertificateDetails(
    string? Subject,
    string Issuer,
    string SerialNumber,
    string Lfdi,
    string Sfdi,
    string Fingerprint,
    DateTimeOffset NotBefore,
    DateTimeOffset NotAfter,
    string Key,
    bool IsCa
)
{
    private const string DeviceTypeArc = "1.3.6.1.4.1.40732.1.";

    private static readonly string[] Usages =
    [
        "digitalSignature",
        "nonRepudiation",
        "keyEncipherment",
        "dataEncipherment",
        "keyAgreement",
        "keyCertSign",
        "crlSign",
        "encipherOnly",
        "decipherOnly",
    ];

    private static readonly Dictionary<string, string> OidNames = new()
    {
        [DeviceTypeArc + "1"] = "generic",
        [DeviceTypeArc + "2"] = "mobile",
        [DeviceTypeArc + "3"] = "issued after manufacture",
        ["1.3.6.1.4.1.40732.2.1"] = "test",
        ["1.3.6.1.4.1.40732.2.2"] = "self-signed",
        ["1.3.6.1.4.1.40732.2.3"] = "service provider",
        ["1.3.6.1.4.1.40732.2.4"] = "bulk-issued",
        ["0.4.0.127.0.7.3.4.1.1.1"] = "SM-PKI",
        ["2.5.29.32.0"] = "any policy",
    };

    public int? PathLength { get; init; }

    public IReadOnlyList<string>? KeyUsage { get; init; }

    public IReadOnlyList<string>? ExtendedKeyUsage { get; init; }

    public IReadOnlyList<string>? DeviceTypes { get; init; }

    /// <summary>Each OID, with its name where it has one.</summary>
    public IReadOnlyList<string>? Policies { get; init; }

    public string? HardwareType { get; init; }

    /// <summary>As text where it is printable, and otherwise as <c>0x</c> and hexadecimal digits.</summary>
    public string? HardwareSerialNumber { get; init; }

    public IReadOnlyList<string>? Hosts { get; init; }

    public SmPkiRole? SmPkiRole { get; init; }

    /// <summary>Which of an SM-PKI party's three it is: <c>tls</c>, <c>signature</c> or <c>encryption</c>.</summary>
    public string? SmPkiPurpose { get; init; }

    public string? Gateway { get; init; }

    public static CertificateDetails Of(Certificate certificate)
    {
        var (parsed, role, hardware) = (certificate.Parsed, SmPkiName.RoleOf(certificate), HardwareOf(certificate));
        var (policies, usage) = (
            PoliciesOf(certificate).Select(policy => policy.PolicyIdentifier.Id).ToList(),
            parsed.GetKeyUsage()
        );
        var key = certificate.Curve
            ?? (certificate.PublicKey is RsaKeyParameters rsa ? $"RSA {rsa.Modulus.BitLength}" : "unsupported");
        return new(
            certificate.Subject is "" ? null : certificate.Subject,
            certificate.Issuer,
            certificate.SerialNumber,
            $"{certificate.Lfdi}",
            $"{certificate.Lfdi.Sfdi}",
            certificate.Fingerprint,
            certificate.NotBefore,
            certificate.NotAfter,
            key,
            certificate.IsCa
        )
        {
            PathLength = parsed.GetBasicConstraints() is >= 0 and < int.MaxValue and var length ? length : null,
            KeyUsage = Some(Usages.Where((_, bit) => usage?.ElementAtOrDefault(bit) == true)),
            ExtendedKeyUsage = Some(parsed.GetExtendedKeyUsage()?.Select(PurposeName) ?? []),
            DeviceTypes = Some(
                policies
                    .Where(oid => oid.StartsWith(DeviceTypeArc, StringComparison.Ordinal))
                    .Select(oid => OidNames.GetValueOrDefault(oid, oid))
            ),
            Policies = Some(policies.Select(oid => OidNames.TryGetValue(oid, out var name) ? $"{oid} ({name})" : oid)),
            HardwareType = hardware?.Type,
            HardwareSerialNumber = hardware?.Serial,
            Hosts = Some(NamesOf(certificate).Select(HostOf).OfType<string>()),
            SmPkiRole = role,
            SmPkiPurpose =
                role is null ? null
                : usage?[0] == false ? "encryption"
                : parsed.GetExtendedKeyUsage() is null ? "signature"
                : "tls",
            Gateway = SmPkiName.GatewayOf(certificate)?.ToString(),
        };
    }

    internal static PolicyInformation[] PoliciesOf(Certificate certificate) =>
        Leniently(() =>
            CertificatePolicies.FromExtensions(certificate.Parsed.TbsCertificate.Extensions)?.GetPolicyInformation()
        ) ?? [];

    internal static Hardware? HardwareOf(Certificate certificate) =>
        Leniently(() =>
            NamesOf(certificate)
                .Where(name => name.TagNo == GeneralName.OtherName)
                .Select(name => OtherName.GetInstance(name.Name))
                .Where(other => ProfileExtensions.HardwareModuleName.Equals(other.TypeID))
                .Select(other => Asn1Sequence.GetInstance(other.Value))
                .Select(module => new Hardware(
                    DerObjectIdentifier.GetInstance(module[0]).Id,
                    TextOf(Asn1OctetString.GetInstance(module[1]).GetOctets())
                ))
                .FirstOrDefault()
        );

    private static GeneralName[] NamesOf(Certificate certificate) =>
        Leniently(() =>
            GeneralNames
                .FromExtensions(certificate.Parsed.TbsCertificate.Extensions, X509Extensions.SubjectAlternativeName)
                ?.GetNames()
        ) ?? [];

    private static string? HostOf(GeneralName name) =>
        name switch
        {
            { TagNo: GeneralName.DnsName, Name: DerIA5String text } => text.GetString(),
            { TagNo: GeneralName.IPAddress, Name: Asn1OctetString address }
                when address.GetOctets() is { Length: 4 or 16 } bytes => new IPAddress(bytes).ToString(),
            _ => null,
        };

    private static string PurposeName(DerObjectIdentifier oid)
    {
        if (KeyPurposeID.id_kp_serverAuth.Equals(oid))
        {
            return "serverAuth";
        }

        if (KeyPurposeID.id_kp_clientAuth.Equals(oid))
        {
            return "clientAuth";
        }

        return oid.Id;
    }

    private static string TextOf(byte[] bytes) =>
        bytes.All(b => b is >= 0x20 and < 0x7F) ? Encoding.ASCII.GetString(bytes) : $"0x{Convert.ToHexString(bytes)}";

    private static List<string>? Some(IEnumerable<string> items) => items.ToList() is [_, ..] list ? list : null;

    // A malformed extension counts as absent, which the linter then reports. The decoder throws many unrelated types.
    private static T? Leniently<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            return null;
        }
    }

    internal sealed record Hardware(string Type, string Serial);
}
