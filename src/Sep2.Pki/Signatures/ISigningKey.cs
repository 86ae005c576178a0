using Org.BouncyCastle.Crypto.Parameters;

namespace Sep2.Pki;

/// <summary>
/// A private key that signs, wherever it is kept. Certificates, revocation lists, requests, TLS handshakes and wake-up
/// packets are all signed through this.
/// </summary>
public interface ISigningKey
{
    ECPublicKeyParameters PublicKey { get; }

    /// <summary>Such a key blocks its caller for as long as the hardware security module takes.</summary>
    bool IsInToken => false;

    /// <summary>Makes an ECDSA signature, in DER. It may be called from several threads at once.</summary>
    byte[] SignHash(byte[] hash);
}
