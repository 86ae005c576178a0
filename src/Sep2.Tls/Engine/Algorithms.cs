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

    public static int[] SuitesOf(TlsCiphers ciphers) =>
        [.. Suites.Where(suite => ciphers.HasFlag(suite.Kind)).Select(suite => suite.Code)];

    public static string NameOfSuite(int code) => Suites.Single(suite => suite.Code == code).Name;

    public static int GroupNamed(string? curve) => Groups.Single(group => NamedGroup.GetName(group) == curve);
}
