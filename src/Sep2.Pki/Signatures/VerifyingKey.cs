using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Signers;

namespace Sep2.Pki;

/// <param name="platformCurve">Null leaves the work to BouncyCastle.</param>
internal sealed class VerifyingKey(ECPublicKeyParameters key, ECCurve? platformCurve) : IDisposable
{
    private readonly ECDsa? _platform = platformCurve is { } curve
        ? ECDsa.Create(new ECParameters { Curve = curve, Q = PlatformCurves.PointOf(key.Q) })
        : null;

    public bool Verifies(byte[] hash, byte[] signature)
    {
        if (_platform is not null)
        {
            return _platform.VerifyHash(hash, signature, DSASignatureFormat.Rfc3279DerSequence);
        }

        var managed = new DsaDigestSigner(new ECDsaSigner(), new NullDigest());
        managed.Init(forSigning: false, key);
        managed.BlockUpdate(hash);
        return managed.VerifySignature(signature);
    }

    public void Dispose() => _platform?.Dispose();
}
