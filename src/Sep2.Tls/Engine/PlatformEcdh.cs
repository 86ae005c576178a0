using System.Security.Cryptography;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;

namespace Sep2.Tls;

/// <summary>One key exchange on <see cref="ECDiffieHellman"/>, which also checks that the peer's point is on the curve.</summary>
internal sealed class PlatformEcdh(ECCurve curve) : TlsECDomain, TlsAgreement
{
    private const byte Uncompressed = 4;

    // That of a handshake which breaks off releases itself when it is collected.
    private ECDiffieHellman? _own;
    private byte[] _peer = [];

    public TlsAgreement CreateECDH() => new PlatformEcdh(curve);

    public byte[] GenerateEphemeral()
    {
        _own = ECDiffieHellman.Create(curve);
        var point = _own.ExportParameters(includePrivateParameters: false).Q;
        return [Uncompressed, .. point.X!, .. point.Y!];
    }

    // RFC 8422 has no other form.
    public void ReceivePeerValue(byte[] peerValue) =>
        _peer =
            peerValue is [Uncompressed, _, ..] && peerValue.Length % 2 == 1
                ? peerValue
                : throw new TlsFatalAlert(AlertDescription.illegal_parameter);

    public TlsSecret CalculateSecret()
    {
        using var own = _own!;
        var middle = (_peer.Length / 2) + 1;
        try
        {
            using var peer = ECDiffieHellman.Create(
                new ECParameters
                {
                    Curve = curve,
                    Q = new() { X = _peer[1..middle], Y = _peer[middle..] },
                }
            );
            using var key = peer.PublicKey;
            return new BcTlsSecret(TlsPrimitives.Shared, own.DeriveRawSecretAgreement(key));
        }
        catch (Exception e) when (e is CryptographicException or PlatformNotSupportedException)
        {
            throw Negotiation.Mismatch(
                "the peer's key share is not a point on the curve",
                AlertDescription.illegal_parameter
            );
        }
    }
}
