using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

/// <summary>Everything that we offer, in the order that we prefer.</summary>
internal static class Algorithms
{
    public static readonly int[] Groups =
    [
        NamedGroup.secp256r1,
        NamedGroup.brainpoolP256r1,
        NamedGroup.secp384r1,
        NamedGroup.brainpoolP384r1,
        NamedGroup.brainpoolP512r1,
    ];

    public static readonly SignatureAndHashAlgorithm[] Signatures =
    [
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha256, SignatureAlgorithm.ecdsa),
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha384, SignatureAlgorithm.ecdsa),
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha512, SignatureAlgorithm.ecdsa),
    ];

    private static readonly SignatureAndHashAlgorithm[] PssSignatures =
    [
        SignatureAndHashAlgorithm.rsa_pss_rsae_sha256,
        SignatureAndHashAlgorithm.rsa_pss_rsae_sha384,
        SignatureAndHashAlgorithm.rsa_pss_rsae_sha512,
    ];

    private static readonly SignatureAndHashAlgorithm[] RsaSignatures =
    [
        .. PssSignatures,
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha256, SignatureAlgorithm.rsa),
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha384, SignatureAlgorithm.rsa),
        SignatureAndHashAlgorithm.GetInstance(HashAlgorithm.sha512, SignatureAlgorithm.rsa),
    ];

    private static readonly (TlsCiphers Kind, int Code, string Name)[] Tls13Suites =
    [
        (TlsCiphers.Gcm, CipherSuite.TLS_AES_128_GCM_SHA256, nameof(CipherSuite.TLS_AES_128_GCM_SHA256)),
        (TlsCiphers.Gcm, CipherSuite.TLS_AES_256_GCM_SHA384, nameof(CipherSuite.TLS_AES_256_GCM_SHA384)),
    ];

    private static readonly (TlsCiphers Kind, int Code, string Name)[] RsaSuites =
    [
        (
            TlsCiphers.Gcm,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
            nameof(CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256)
        ),
        (
            TlsCiphers.Gcm,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
            nameof(CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384)
        ),
        (
            TlsCiphers.Cbc,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256,
            nameof(CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256)
        ),
        (
            TlsCiphers.Cbc,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_CBC_SHA384,
            nameof(CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_CBC_SHA384)
        ),
    ];

    private static readonly (TlsCiphers Kind, int Code, string Name)[] Suites =
    [
        (
            TlsCiphers.Ccm8,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8,
            nameof(CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8)
        ),
        (
            TlsCiphers.Gcm,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,
            nameof(CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256)
        ),
        (
            TlsCiphers.Gcm,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
            nameof(CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384)
        ),
        (
            TlsCiphers.Cbc,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256,
            nameof(CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA256)
        ),
        (
            TlsCiphers.Cbc,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_CBC_SHA384,
            nameof(CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_CBC_SHA384)
        ),
    ];

    /// <param name="ecdsa">Whether the server may have an elliptic-curve key.</param>
    /// <param name="rsa">Whether the server may have an RSA key.</param>
    public static int[] SuitesOf(TlsCiphers ciphers, bool tls13 = false, bool ecdsa = true, bool rsa = false) =>
        [
            .. (tls13 ? Tls13Suites : [])
                .Concat(ecdsa ? Suites : [])
                .Concat(rsa ? RsaSuites : [])
                .Where(suite => ciphers.HasFlag(suite.Kind))
                .Select(suite => suite.Code),
        ];

    public static SignatureAndHashAlgorithm[] SignaturesOfPeer(bool allowsRsa) =>
        allowsRsa ? [.. Signatures, .. RsaSignatures] : Signatures;

    /// <summary>TLS 1.3 ties each curve to one hash, and has only PSS for RSA.</summary>
    /// <param name="group">The curve of the key, or null for RSA.</param>
    public static SignatureAndHashAlgorithm[] SignaturesOfKey(int? group, bool tls13) =>
        (group, tls13) switch
        {
            (null, true) => PssSignatures,
            (null, false) => RsaSignatures,
            (NamedGroup.secp256r1, true) => [Signatures[0]],
            (NamedGroup.secp384r1, true) => [Signatures[1]],
            _ => Signatures,
        };

    public static string NameOfSuite(int code) =>
        Suites.Concat(RsaSuites).Concat(Tls13Suites).Single(suite => suite.Code == code).Name;

    public static int GroupNamed(string? curve) => Groups.Single(group => NamedGroup.GetName(group) == curve);
}
