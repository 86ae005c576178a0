using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Pki;

/// <summary>What a kind of certificate contains. Each is a file in <c>pki/</c>; docs/reference/pki.md explains the fields.</summary>
public sealed record CertificateProfile
{
    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        Converters = { new JsonStringEnumConverter(allowIntegerValues: false) },
    };

    [JsonConstructor]
    private CertificateProfile() { }

    public static IReadOnlyList<CertificateProfile> All { get; } =
    [.. typeof(CertificateProfile).Assembly.GetManifestResourceNames().Order(StringComparer.Ordinal).Select(BuiltIn)];

    [JsonIgnore]
    public string Name { get; private init; } = "";

    public required string Description { get; init; }

    /// <summary>The text that it was read from.</summary>
    [JsonIgnore]
    public string Json { get; private init; } = "";

    /// <summary>False for the certificates that make up a PKI itself.</summary>
    internal bool IsEndEntity => !KeyUsage.Contains(KeyPurpose.CrlSign);

    [JsonInclude]
    internal string? Issuer { get; init; }

    [JsonInclude]
    internal string Curve { get; init; } = "";

    [JsonInclude]
    internal string? Subject { get; init; }

    [JsonInclude]
    internal int? ValidDays { get; init; }

    [JsonInclude]
    internal CaConstraints? BasicConstraints { get; init; }

    [JsonInclude]
    internal KeyPurpose[] KeyUsage { get; init; } = [];

    [JsonInclude]
    internal TlsPurpose[] ExtendedKeyUsage { get; init; } = [];

    [JsonInclude]
    internal string[] Policies { get; init; } = [];

    [JsonInclude]
    internal string[]? AnyPolicyOf { get; init; }

    [JsonInclude]
    internal string? CommonNamePattern { get; init; }

    [JsonInclude]
    internal bool PoliciesCritical { get; init; }

    [JsonInclude]
    internal KeyIdLength? SubjectKeyIdentifier { get; init; }

    [JsonInclude]
    internal string? HardwareType { get; init; }

    [JsonInclude]
    internal bool HostNames { get; init; }

    [JsonInclude]
    internal string? IssuerUri { get; init; }

    [JsonInclude]
    internal string? CrlUri { get; init; }

    [JsonInclude]
    internal string? CrlIssuer { get; init; }

    /// <exception cref="PkiException">There is no such profile.</exception>
    public static CertificateProfile Named(string name) =>
        All.FirstOrDefault(profile => profile.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new PkiException(
            $"There is no profile '{name}'. Choose one of: {string.Join(", ", All.Select(p => p.Name))}."
        );

    /// <summary>An admin's own profile. It is tried out, so that a fault shows here and not in the middle of a batch.</summary>
    internal static CertificateProfile Load(string path) => PkiFile.Read(path, "profile", bytes =>
        {
            try
            {
                var profile = Parse(Path.GetFileNameWithoutExtension(path), Pem.Decode(bytes));
                var signer = profile.Issuer is null
                    ? null
                    : CertificateIssuer.Issue(Named("serca"), "trial", null, TimeProvider.System);
                var trial = CertificateIssuer.Issue(profile, "ETST0000000001", signer, TimeProvider.System);
                _ = Linter.Lint(trial.Certificate, profile);
                return profile.ValidDays < 1 || profile.KeyUsage is []
                    ? throw new FormatException("It needs a keyUsage, and validDays is at least 1.")
                    : profile;
            }
            catch (Exception e) when (e is not OutOfMemoryException)
            {
                var cause =
                    e is KeyNotFoundException ? $"The curve is one of {Curves.Names}." : e.Message.TrimEnd('.') + ".";
                throw new PkiException(
                    $"The profile '{path}' is wrong. {cause} Compare it with 'sep2 pki profile device'.",
                    e
                );
            }
        });

    private static CertificateProfile BuiltIn(string name)
    {
        using var json = new StreamReader(typeof(CertificateProfile).Assembly.GetManifestResourceStream(name)!);
        return Parse(name, json.ReadToEnd());
    }

    private static CertificateProfile Parse(string name, string json) =>
        JsonSerializer.Deserialize<CertificateProfile>(json, Format)! with
        {
            Name = name,
            Json = json,
        };

    internal sealed record CaConstraints(bool Ca, int? PathLength);

    internal enum KeyPurpose
    {
        DigitalSignature = Org.BouncyCastle.Asn1.X509.KeyUsage.DigitalSignature,
        KeyEncipherment = Org.BouncyCastle.Asn1.X509.KeyUsage.KeyEncipherment,
        KeyAgreement = Org.BouncyCastle.Asn1.X509.KeyUsage.KeyAgreement,
        KeyCertSign = Org.BouncyCastle.Asn1.X509.KeyUsage.KeyCertSign,
        CrlSign = Org.BouncyCastle.Asn1.X509.KeyUsage.CrlSign,
    }

    internal enum TlsPurpose
    {
        ServerAuth,
        ClientAuth,
    }

    /// <summary>Methods 2 (8 bytes) and 1 (20 bytes) of RFC 5280, 4.2.1.2.</summary>
    internal enum KeyIdLength
    {
        Short,
        Long,
    }
}
