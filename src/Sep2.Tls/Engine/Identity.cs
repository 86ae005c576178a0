using System.Runtime.CompilerServices;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Sep2.Pki;

namespace Sep2.Tls;

/// <summary>A credential in BouncyCastle's form, made once and shared by its connections.</summary>
internal sealed class Identity
{
    private static readonly ConditionalWeakTable<Credential, Identity> Known = [];

    private readonly Credential _credential;
    private readonly Org.BouncyCastle.Tls.Certificate _chain;

    private Identity(Credential credential)
    {
        _credential = credential;
        _chain = new([.. credential.Chain.Select(certificate => new HandshakeCertificate(certificate))]);
        Group = Algorithms.GroupNamed(credential.Certificate.Curve);
        Groups = [.. Algorithms.Groups.Prepend(Group).Distinct()];
    }

    /// <summary>The curve of our key.</summary>
    public int Group { get; }

    /// <summary>Our own curve first: the peer has to support that one anyway.</summary>
    public int[] Groups { get; }

    public static Identity Of(Credential credential) => Known.GetValue(credential, c => new(c));

    public TlsCredentialedSigner Signer(
        TlsContext context,
        IList<SignatureAndHashAlgorithm>? accepted,
        Action? beforeSigning
    )
    {
        var algorithm = Algorithms.Signatures.FirstOrDefault(ours => accepted?.Contains(ours) == true)
            ?? throw Negotiation.Mismatch("the peer accepts no ECDSA signature with SHA-256, SHA-384 or SHA-512");
        return new DefaultTlsCredentialedSigner(
            new TlsCryptoParameters(context),
            new KeySigner(_credential.Key, beforeSigning),
            _chain,
            algorithm
        );
    }

    private sealed class KeySigner(ISigningKey key, Action? beforeSigning) : TlsSigner
    {
        public byte[] GenerateRawSignature(SignatureAndHashAlgorithm algorithm, byte[] hash)
        {
            beforeSigning?.Invoke();
            return key.SignHash(hash);
        }

        public TlsStreamSigner? GetStreamSigner(SignatureAndHashAlgorithm algorithm) => null;
    }
}
