using Org.BouncyCastle.Tls;
using Sep2.Pki;
using Certificate = Sep2.Pki.Certificate;

namespace Sep2.Tls;

/// <summary>What a full handshake proved, kept so that the same two parties can skip the public-key work next time.</summary>
internal sealed class Session : TlsSession
{
    private readonly SessionParameters _parameters;
    private readonly ICertificateValidator _validator;
    private readonly Credential _credential;
    private readonly string? _serverName;
    private volatile bool _failed;

    public Session(TlsSession completed, Negotiation negotiation)
    {
        var (settings, agreed) = (negotiation.Settings, completed.ExportSessionParameters());
        var lasting = agreed
            .ReadServerExtensions()
            ?.Where(extension => extension.Key is ExtensionType.encrypt_then_mac or ExtensionType.max_fragment_length);
        _parameters = Copy(agreed, lasting?.ToDictionary());
        (SessionID, PeerChain, Recheck) = (completed.SessionID, negotiation.PeerChain, negotiation.Recheck);
        (_validator, _credential, _serverName) = (settings.Validator, settings.Credential, negotiation.ServerName);
        Expires =
            settings.Clock.GetUtcNow() + SessionCache.Lifetime is var limit && limit < negotiation.TrustedUntil
                ? limit
                : negotiation.TrustedUntil;
    }

    public byte[] SessionID { get; }

    public IReadOnlyList<Certificate> PeerChain { get; }

    /// <inheritdoc cref="CertificateVerdict.Recheck"/>
    public Func<CertificateVerdict?>? Recheck { get; }

    public DateTimeOffset Expires { get; }

    public bool IsResumable => !_failed;

    /// <summary>Another validator might not have let the peer in, and after a change of our certificate the peer has to see the new one.</summary>
    public bool IsFor(TlsSettings settings) =>
        IsResumable
        && ReferenceEquals(settings.Validator, _validator)
        && settings.Credential == _credential
        && settings.Clock.GetUtcNow() < Expires;

    /// <summary>Whether a hello asks for what the session had. Otherwise it gets a full handshake, where BouncyCastle would abort.</summary>
    public bool Fits(int[] suites, IDictionary<int, byte[]>? extensions, string? serverName) =>
        suites.Contains(_parameters.CipherSuite)
        && serverName == _serverName
        && extensions?.ContainsKey(ExtensionType.extended_master_secret) == true
        && _parameters
            .ReadServerExtensions()
            ?.All(had => extensions.TryGetValue(had.Key, out var asked) && asked.SequenceEqual(had.Value)) != false;

    // BouncyCastle wipes the secret of what it is given.
    public SessionParameters ExportSessionParameters() => Copy(_parameters, _parameters.ReadServerExtensions());

    public void Invalidate() => _failed = true;

    private static SessionParameters Copy(SessionParameters from, IDictionary<int, byte[]>? extensions) =>
        new SessionParameters.Builder()
            .SetNegotiatedVersion(from.NegotiatedVersion)
            .SetCipherSuite(from.CipherSuite)
            .SetExtendedMasterSecret(true)
            .SetMasterSecret(TlsPrimitives.Shared.AdoptSecret(from.MasterSecret))
            .SetServerExtensions(extensions)
            .Build();
}
