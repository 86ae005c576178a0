using Org.BouncyCastle.Crypto.Prng;
using Org.BouncyCastle.Security;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;
using PlatformCurves = Sep2.Pki.PlatformCurves;

namespace Sep2.Tls;

/// <summary>One connection's cryptography: the platform's AES modes and curves where it has them, and otherwise BouncyCastle's.</summary>
internal sealed class TlsPrimitives() : BcTlsCrypto(Randomness)
{
    private static readonly SecureRandom Randomness = new(new CryptoApiRandomGenerator());

    /// <summary>For secrets and certificates that outlast a connection.</summary>
    public static TlsPrimitives Shared { get; } = new();

    /// <summary>Null while BouncyCastle protects the records.</summary>
    public AeadRecords? Records { get; private set; }

    public override TlsCertificate CreateCertificate(short type, byte[] encoding) =>
        type == CertificateType.X509
            ? HandshakeCertificate.Read(encoding)
            : throw new TlsFatalAlert(AlertDescription.unsupported_certificate);

    public override TlsECDomain CreateECDomain(TlsECConfig ecConfig) =>
        PlatformCurves.Find(NamedGroup.GetName(ecConfig.NamedGroup)) is { } curve
            ? new PlatformEcdh(curve)
            : base.CreateECDomain(ecConfig);

    public override TlsCipher CreateCipher(
        TlsCryptoParameters cryptoParams,
        int encryptionAlgorithm,
        int macAlgorithm
    ) =>
        (
            Records = encryptionAlgorithm switch
            {
                // Our own records have the layout of TLS 1.2.
                _ when TlsUtilities.IsTlsV13(cryptoParams.ServerVersion) => null,
                EncryptionAlgorithm.AES_128_CCM_8 => AeadRecords.Create(
                    cryptoParams,
                    isCcm: true,
                    keyLength: 16,
                    tagLength: 8
                ),
                EncryptionAlgorithm.AES_128_GCM => AeadRecords.Create(
                    cryptoParams,
                    isCcm: false,
                    keyLength: 16,
                    tagLength: 16
                ),
                EncryptionAlgorithm.AES_256_GCM => AeadRecords.Create(
                    cryptoParams,
                    isCcm: false,
                    keyLength: 32,
                    tagLength: 16
                ),
                _ => null,
            }
        ) ?? base.CreateCipher(cryptoParams, encryptionAlgorithm, macAlgorithm);
}
