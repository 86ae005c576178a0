using System.Formats.Asn1;
using System.Security.Cryptography;
using Org.BouncyCastle.Asn1.X509;
using Org.BouncyCastle.Crypto;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.X509;

namespace Sep2.Pki;

/// <summary>An X.509 certificate. Two are equal when their bytes are.</summary>
public sealed class Certificate : IEquatable<Certificate>
{
    private readonly byte[] _der;
    private X509Certificate? _parsed;
    private Certificate? _compact;
    private VerifyingKey? _keptKey;

    private Certificate(byte[] der, X509Certificate? parsed, Lfdi? lfdi = null)
    {
        _der = der;
        _parsed = parsed;
        Lfdi = lfdi ?? Lfdi.Of(der);
    }

    public ReadOnlyMemory<byte> Der => _der;

    public Lfdi Lfdi { get; }

    /// <summary>The SHA-256 fingerprint in upper-case hexadecimal.</summary>
    public string Fingerprint => Convert.ToHexString(SHA256.HashData(_der));

    /// <summary>Read without decoding the rest, since a revocation asks this of every open connection.</summary>
    public string SerialNumber
    {
        get
        {
            var fields = new AsnReader(_der, AsnEncodingRules.BER).ReadSequence().ReadSequence();
            if (fields.PeekTag().TagClass == TagClass.ContextSpecific)
            {
                fields.ReadEncodedValue();
            }

            return Convert.ToHexString(fields.PeekContentBytes().Span.TrimStart((byte)0));
        }
    }

    public DateTimeOffset NotBefore => new(Parsed.NotBefore.Ticks, TimeSpan.Zero);

    public DateTimeOffset NotAfter => new(Parsed.NotAfter.Ticks, TimeSpan.Zero);

    /// <summary>Absent in a 2030.5 device certificate, whose subject is empty.</summary>
    public string? CommonName => Parsed.SubjectDN.GetValueList(X509Name.CN) is [var name] ? name : null;

    public AsymmetricKeyParameter PublicKey => Parsed.GetPublicKey();

    /// <summary>The name of the key's curve, or null for any other kind of key.</summary>
    public string? Curve =>
        PublicKey is ECPublicKeyParameters { PublicKeyParamSet: { } oid } ? Curves.NameOf(oid) : null;

    public bool IsRsa => PublicKey is RsaKeyParameters;

    internal X509Certificate Parsed => _parsed ??= new X509Certificate(_der);

    public bool IsCa => Parsed.GetBasicConstraints() >= 0;

    /// <summary>Whether its key usage, if it has one, includes digitalSignature.</summary>
    public bool MaySign => Parsed.GetKeyUsage()?[0] != false;

    /// <summary>The OID of the algorithm with which it was signed.</summary>
    public string SignatureAlgorithm => Parsed.SigAlgOid;

    internal string Issuer => Parsed.IssuerDN.ToString();

    internal string Subject => Parsed.SubjectDN.ToString();

    internal bool IsSelfIssued => Parsed.SubjectDN.Equivalent(Parsed.IssuerDN, inOrder: true);

    /// <exception cref="FormatException">The bytes are no certificate.</exception>
    public static Certificate FromDer(ReadOnlySpan<byte> der) => Decode(der.ToArray(), canonical: false);

    /// <summary>Encodes it afresh, so that a peer gets no other LFDI by spelling its certificate in BER.</summary>
    /// <exception cref="FormatException">The bytes are no certificate.</exception>
    public static Certificate FromPeer(byte[] sent) =>
        SeenIssuers.Find(sent) ?? SeenIssuers.Note(Decode(sent, canonical: true));

    /// <summary>Every certificate in a PEM text, the leaf first and then its issuers.</summary>
    /// <exception cref="FormatException">The text holds no certificate, or a damaged one.</exception>
    public static IReadOnlyList<Certificate> ParsePem(string pem) => Parse(pem, null);

    /// <summary>As <see cref="Load"/>, from PEM or from the base64 of a binary file.</summary>
    /// <exception cref="FormatException">The text holds no certificate, or a damaged one.</exception>
    public static IReadOnlyList<Certificate> Parse(string text, string? password) =>
        LeafFirst(Containers.Certificates(text, password));

    /// <summary>Every certificate in a PEM, DER, PKCS#7 or PKCS#12 file, the leaf first and then its issuers.</summary>
    /// <exception cref="PkiException">The file is missing or holds no readable certificate.</exception>
    public static IReadOnlyList<Certificate> Load(string path, string? password = null) =>
        PkiFile.Read(path, "certificate", bytes => LeafFirst(Containers.Certificates(bytes, password)));

    public string ToPem() => PemEncoding.WriteString("CERTIFICATE", _der) + "\n";

    /// <summary>The same certificate without its decoded form, which is ten times the size. For holding on to.</summary>
    public Certificate Compact() => _parsed is null ? this : _compact ??= new(_der, null, Lfdi);

    /// <summary>For a brief look at a compact certificate, which would otherwise keep what the look has decoded.</summary>
    public Certificate Copy() => new(_der, null, Lfdi);

    /// <summary>Whether its key made this ECDSA signature, in DER, over the hash.</summary>
    public bool Verifies(byte[] hash, byte[] signature)
    {
        if (Curve is not { } curve)
        {
            return false;
        }

        // Handing a key to the platform costs twice what a signature does, and a CA's is needed again.
        using var once = IsCa ? null : NewKey();
        return (once ?? (_keptKey ??= NewKey())).Verifies(hash, signature);

        VerifyingKey NewKey() => new((ECPublicKeyParameters)PublicKey, PlatformCurves.Find(curve));
    }

    public bool Equals(Certificate? other) => other is not null && _der.AsSpan().SequenceEqual(other._der);

    public override bool Equals(object? obj) => Equals(obj as Certificate);

    public override int GetHashCode() => Lfdi.GetHashCode();

    /// <summary>A name that is safe to log.</summary>
    public override string ToString() => CommonName is { } name ? $"'{PeerText.Printable(name, 64)}'" : $"LFDI {Lfdi}";

    /// <summary>For bytes that have been read as a certificate before.</summary>
    internal static Certificate Undecoded(byte[] der) => new(der, null);

    internal byte[]? SubjectKeyId =>
        SubjectKeyIdentifier.FromExtensions(Parsed.TbsCertificate.Extensions)?.GetKeyIdentifier();

    internal byte[]? AuthorityKeyId =>
        AuthorityKeyIdentifier.FromExtensions(Parsed.TbsCertificate.Extensions)?.KeyIdentifier?.GetOctets();

    /// <summary>Compares names and key identifiers only. It proves nothing without the signature.</summary>
    internal bool NamesAsIssuer(Certificate issuer) =>
        Parsed.IssuerDN.Equivalent(issuer.Parsed.SubjectDN, inOrder: true)
        && (
            AuthorityKeyId is not { } wanted
            || issuer.SubjectKeyId is not { } actual
            || wanted.AsSpan().SequenceEqual(actual)
        );

    internal bool IsSignedBy(Certificate issuer) => CertificateSignature.IsValid(this, issuer);

    internal static List<Certificate> LeafFirst(IEnumerable<Certificate> certificates)
    {
        var rest = certificates.Distinct().ToList();
        var next = rest.Find(c => !c.IsCa)
            ?? rest.Find(c => !rest.Exists(other => other != c && other.NamesAsIssuer(c)));
        var ordered = new List<Certificate>();
        while (next is not null)
        {
            ordered.Add(next);
            rest.Remove(next);
            next = rest.Find(next.NamesAsIssuer);
        }

        return [.. ordered, .. rest];
    }

    private static Certificate Decode(byte[] bytes, bool canonical)
    {
        try
        {
            var parsed = new X509Certificate(bytes);
            var certificate = new Certificate(canonical ? parsed.GetEncoded() : bytes, parsed);

            // BouncyCastle decodes these on first use; a fault must show here and not in a later caller.
            _ = (
                certificate.PublicKey,
                certificate.NotBefore,
                certificate.NotAfter,
                certificate.IsCa,
                certificate.IsSelfIssued,
                certificate.Parsed.GetExtendedKeyUsage(),
                certificate.AuthorityKeyId,
                certificate.SubjectKeyId,
                certificate.SerialNumber,
                certificate.ToString()
            );
            return certificate;
        }
        catch (Exception e) when (e is not OutOfMemoryException)
        {
            // The decoder throws many unrelated types.
            throw new FormatException("The certificate is damaged or cut short: it is not valid X.509.", e);
        }
    }
}
