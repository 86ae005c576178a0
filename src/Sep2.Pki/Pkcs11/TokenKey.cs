using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Crypto.Signers;
using Org.BouncyCastle.Utilities;

namespace Sep2.Pki;

/// <summary>A private key that never leaves its PKCS#11 token.</summary>
/// <param name="uri">Names this key alone.</param>
internal sealed class TokenKey(Pkcs11Uri uri, ECPublicKeyParameters publicKey) : ISigningKey
{
    public Pkcs11Uri Uri => uri;

    public ECPublicKeyParameters PublicKey => publicKey;

    public bool IsInToken => true;

    public byte[] SignHash(byte[] hash)
    {
        // ECDSA takes as much of a hash as the curve is long, and some tokens refuse more.
        var order = publicKey.Parameters.N;
        var taken = hash[..Math.Min(hash.Length, BigIntegers.GetUnsignedByteLength(order))];
        var plain = Pkcs11Token
            .Of(uri)
            .Use(
                (login, session) =>
                {
                    // SoftHSM has no mechanism that also hashes.
                    using var mechanism = Pkcs11Module.Factories.MechanismFactory.Create(CKM.CKM_ECDSA);
                    return session.Sign(mechanism, login.Handles.GetOrAdd(uri, _ => HandleIn(session)), taken);
                }
            );
        var numbers = PlainDsaEncoding.Instance.Decode(order, plain);
        return StandardDsaEncoding.Instance.Encode(order, numbers[0], numbers[1]);
    }

    private IObjectHandle HandleIn(ISession session) =>
        TokenKeys.Search(session, CKO.CKO_PRIVATE_KEY, uri) is [var only]
            ? only
            : throw new PkiException(
                $"The {uri.TokenName} does not have exactly one private key for '{uri}'. Check its objects with its maker's tool."
            );
}
