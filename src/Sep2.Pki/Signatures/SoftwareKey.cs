using System.Security.Cryptography;
using Org.BouncyCastle.Crypto.Digests;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Signers;
using Org.BouncyCastle.Utilities;

namespace Sep2.Pki;

/// <summary>A private key in this process's memory. It is the only kind that can be written to a file.</summary>
/// <param name="usePlatform">False leaves the work to BouncyCastle even where the platform has the curve.</param>
internal sealed class SoftwareKey(ECPrivateKeyParameters key, bool usePlatform = true) : ISigningKey
{
    public ECPrivateKeyParameters PrivateKey => key;

    public ECPublicKeyParameters PublicKey =>
        field ??= new("EC", key.Parameters.G.Multiply(key.D), key.PublicKeyParamSet);

    // Most keys that are issued never sign here, so the handle is made at first use. It releases itself when it is collected.
    private ECDsa? Platform => field ??= usePlatform ? ImportIntoPlatform() : null;

    public byte[] SignHash(byte[] hash)
    {
        if (Platform is { } platform)
        {
            return platform.SignHash(hash, DSASignatureFormat.Rfc3279DerSequence);
        }

        var managed = new DsaDigestSigner(new ECDsaSigner(), new NullDigest());
        managed.Init(forSigning: true, key);
        managed.BlockUpdate(hash);
        return managed.GenerateSignature();
    }

    private ECDsa? ImportIntoPlatform()
    {
        if (PlatformCurves.Find(Curves.NameOf(key.PublicKeyParamSet)!) is not { } curve)
        {
            return null;
        }

        return ECDsa.Create(
            new ECParameters
            {
                Curve = curve,
                Q = PlatformCurves.PointOf(PublicKey.Q),
                D = BigIntegers.AsUnsignedByteArray(BigIntegers.GetUnsignedByteLength(key.Parameters.N), key.D),
            }
        );
    }
}
