using Sep2.Pki;

namespace Sep2.Tls;

/// <summary>One side of a mutual TLS connection: what it shows, and whom it trusts.</summary>
public sealed record TlsSettings(Credential Credential, ICertificateValidator Validator, TimeProvider Clock)
{
    /// <summary>Generous, since small controllers need seconds for each signature.</summary>
    public TimeSpan HandshakeTimeout { get; init; } = TimeSpan.FromSeconds(30);

    public TlsCiphers Ciphers { get; init; } = TlsCiphers.All;

    /// <summary>Also takes a peer with an RSA certificate. Only plants and control centres may have one.</summary>
    public bool AllowsRsa { get; init; }

    /// <summary>Offers TLS 1.3 beside 1.2, unless our own key is on a brainpool curve, for which few peers have it.</summary>
    public bool AllowsTls13 { get; init; }

    /// <summary>Refuses barred certificates, keeps the refusals, and cuts the connection when trust is withdrawn.</summary>
    public PeerWatch? Watch { get; init; }

    /// <summary>Without it, no session is resumed. Leave it out where revocation lists apply: a resumption does not consult those.</summary>
    public SessionCache? Sessions { get; init; }

    /// <summary>The reader goes on in the thread that decrypts. That saves a hand-over, but it must not block.</summary>
    public bool ReadsInline { get; init; }

    /// <summary>Names the peer among the refusals.</summary>
    public string? Peer { get; init; }

    /// <summary>For a client: the server name to send. It plays no part in trusting the server.</summary>
    public string? ServerName { get; init; }

    /// <summary>For a client: send neither <c>renegotiation_info</c> nor its signalling suite, at which some gateways abort.</summary>
    public bool OmitRenegotiationInfo { get; init; }

    /// <summary>For a lab server: abort at <c>renegotiation_info</c> or its signalling suite, as those gateways do.</summary>
    public bool RefuseRenegotiationInfo { get; init; }

    /// <summary>For a server whose clients sign in by other means. The validator is then never asked.</summary>
    public bool AsksForNoCertificate { get; init; }

    /// <summary>For a server: refuse a client that sends none of these server names.</summary>
    public IReadOnlyCollection<string>? RequiredServerNames { get; init; }
}

/// <summary>The AES modes on offer. Key exchange is always ECDHE.</summary>
[Flags]
public enum TlsCiphers
{
    None = 0,
    Ccm8 = 1,
    Gcm = 2,
    Cbc = 4,

    /// <summary>What smart meter gateways use.</summary>
    Metering = Gcm | Cbc,
    All = Ccm8 | Gcm | Cbc,
}
