using System.Collections.Concurrent;
using System.Security.Cryptography;

namespace Sep2.Pki;

/// <summary>The curves that the operating system's library has. It is two to eight times as fast as BouncyCastle, which does the others.</summary>
public static class PlatformCurves
{
    private static readonly ConcurrentDictionary<string, ECCurve?> Tried = new();

    /// <param name="name">As TLS names it.</param>
    public static ECCurve? Find(string name) => Tried.GetOrAdd(name, Try);

    internal static ECPoint PointOf(Org.BouncyCastle.Math.EC.ECPoint point) =>
        point.Normalize() is var affine
            ? new() { X = affine.AffineXCoord.GetEncoded(), Y = affine.AffineYCoord.GetEncoded() }
            : default;

    private static ECCurve? Try(string name)
    {
        try
        {
            var curve = ECCurve.CreateFromValue(Curves.OidOf(name).Id);
            using var own = ECDiffieHellman.Create(curve);
            using var peer = own.PublicKey;
            own.DeriveRawSecretAgreement(peer);
            return curve;
        }
        catch (Exception e) when (e is PlatformNotSupportedException or CryptographicException)
        {
            return null;
        }
    }
}
