using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Signers;
using Org.BouncyCastle.Utilities;

namespace Sep2.Pki;

/// <summary>Lives as long as its credential. The platform's handle releases itself when it is collected.</summary>
/// <param name="platformCurve">Null leaves the work to BouncyCastle.</param>
internal sealed class SigningKey(ECPrivateKeyParameters key, ECCurve? platformCurve)
{
    private readonly ECDsa? _platform = platformCurve is not { } curve
        ? null
        : ECDsa.Create(
            new ECParameters
            {
                Curve = curve,
                Q = PlatformCurves.PointOf(PrivateKeys.PublicHalf(key).Q),
                D = BigIntegers.AsUnsignedByteArray(BigIntegers.GetUnsignedByteLength(key.Parameters.N), key.D),
            }
        );

    public byte[] Sign(byte[] hash)
    {
        if (_platform is not null)
        {
            return _platform.SignHash(hash, DSASignatureFormat.Rfc3279DerSequence);
        }

        var managed = new DsaDigestSigner(new ECDsaSigner(), new NullDigest());
        managed.Init(forSigning: true, key);
        managed.BlockUpdate(hash);
        return managed.GenerateSignature();
    }
}
