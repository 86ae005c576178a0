using System.Runtime.CompilerServices;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;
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
        Group = credential.RsaKey is null ? Algorithms.GroupNamed(credential.Certificate.Curve) : null;
        Groups = [.. Algorithms.Groups.Prepend(Group ?? Algorithms.Groups[0]).Distinct()];
    }

    /// <summary>The curve of our key. It is null for an RSA key.</summary>
    public int? Group { get; }

    public bool IsBrainpool => Group is >= NamedGroup.brainpoolP256r1 and <= NamedGroup.brainpoolP512r1;

    /// <summary>Our own curve first: the peer has to support that one anyway.</summary>
    public int[] Groups { get; }

    public static Identity Of(Credential credential) => Known.GetValue(credential, c => new(c));

    public TlsCredentialedSigner Signer(
        TlsContext context,
        IList<SignatureAndHashAlgorithm>? accepted,
        Action? beforeSigning
    )
    {
        var isTls13 = TlsUtilities.IsTlsV13(context);
        var algorithm = Algorithms
            .SignaturesOfKey(Group, isTls13)
            .FirstOrDefault(ours => accepted?.Contains(ours) == true)
            ?? throw Negotiation.Mismatch(
                $"the peer accepts no {(Group is null ? "RSA" : "ECDSA")} signature with SHA-256, SHA-384 or SHA-512"
            );

        // A request within the handshake has an empty context.
        var chain = isTls13
            ? new([], [.. _chain.GetCertificateList().Select(certificate => new CertificateEntry(certificate, null))])
            : _chain;
        var parameters = new TlsCryptoParameters(context);
        return _credential.RsaKey is { } rsa
            ? new BcDefaultTlsCredentialedSigner(parameters, TlsPrimitives.Shared, rsa, chain, algorithm)
            : new DefaultTlsCredentialedSigner(
                parameters,
                new KeySigner(_credential.Key, beforeSigning),
                chain,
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
