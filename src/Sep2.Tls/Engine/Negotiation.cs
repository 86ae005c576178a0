using Org.BouncyCastle.Tls;
using Sep2.Pki;
using Certificate = Sep2.Pki.Certificate;

namespace Sep2.Tls;

/// <summary>What one handshake has settled, and the decisions that both roles make alike.</summary>
internal sealed class Negotiation(TlsSettings settings)
{
    public const int MaxChainLength = 8;

    private Session? _offered;

    public TlsSettings Settings => settings;

    public TlsPrimitives Primitives { get; } = new();

    public Identity Identity { get; } = Identity.Of(settings.Credential);

    public bool OffersTls13 => settings.AllowsTls13 && !Identity.IsBrainpool;

    public ProtocolVersion[] Versions =>
        OffersTls13 ? ProtocolVersion.TLSv13.DownTo(ProtocolVersion.TLSv12) : ProtocolVersion.TLSv12.Only();

    public IReadOnlyList<Certificate> PeerChain { get; private set; } = [];

    /// <inheritdoc cref="CertificateVerdict.Recheck"/>
    public Func<CertificateVerdict?>? Recheck { get; private set; }

    public DateTimeOffset TrustedUntil { get; private set; }

    public bool IsResumed { get; private set; }

    public int CipherSuite { get; set; }

    public string? ServerName { get; set; }

    /// <summary>The peer's close_notify has arrived. Unlike BouncyCastle by itself, we may go on sending.</summary>
    public bool PeerClosed { get; private set; }

    /// <summary>Called on the handshake's thread before our key signs.</summary>
    public Action? BeforeSigning { get; set; }

    public static TlsFatalAlert Mismatch(string cause, short alert = AlertDescription.handshake_failure) =>
        new(alert, new TlsException(TlsFailure.ProtocolError, cause));

    // Fatal, because a warning for each attempt would let a peer queue up output without limit.
    public static TlsFatalAlert Renegotiation() => Mismatch("the peer asked to renegotiate, which is not supported");

    public TlsCredentialedSigner Signer(TlsContext context, IList<SignatureAndHashAlgorithm>? accepted) =>
        Identity.Signer(context, accepted, BeforeSigning);

    /// <returns>Whether the warning ends the peer's direction, in which case BouncyCastle must not see it.</returns>
    public bool TakeCloseNotify(short warning, bool isEstablished)
    {
        PeerClosed = warning == AlertDescription.close_notify && isEstablished;
        return PeerClosed;
    }

    public void Judge(Org.BouncyCastle.Tls.Certificate presented)
    {
        List<Certificate> chain =
        [
            .. presented.GetCertificateList().Select(certificate => ((HandshakeCertificate)certificate).Decoded),
        ];
        var verdict =
            chain.Count == 0
                ? CertificateVerdict.NoCertificate
                : settings.Watch?.Judge(chain) ?? settings.Validator.Validate(chain);

        // A pinned certificate has passed no rule about its key.
        if (verdict.IsTrusted && RsaRules.SizeFault(chain[0]) is { } weak)
        {
            verdict = weak;
        }

        if (!verdict.IsTrusted)
        {
            throw new TlsFatalAlert(
                AlertFor(verdict.Fault),
                new TlsException(TlsFailure.CertificateRefused, verdict.Cause)
                {
                    Fault = verdict.Fault,
                    Certificate = chain.FirstOrDefault(),
                }
            );
        }

        HandshakeCertificate.Remember(chain.Skip(1));
        (Recheck, TrustedUntil) = (verdict.Recheck, verdict.Until ?? chain[0].NotAfter);
        PeerChain = [.. chain.Select(certificate => certificate.Compact())];
    }

    /// <summary>A resumed handshake shows no certificate, so the one that its session began with is judged again.</summary>
    public Session? Offer(Session? session) =>
        _offered =
            session is not null
            && session.IsFor(settings)
            && (settings.Watch?.Judge(session.PeerChain) ?? session.Recheck?.Invoke()) is null
                ? session
                : null;

    public void Complete(TlsContext context)
    {
        var agreed = context.SecurityParameters;
        if (IsResumed = agreed.IsResumedSession)
        {
            (PeerChain, Recheck, CipherSuite) = (_offered!.PeerChain, _offered.Recheck, agreed.CipherSuite);
            return;
        }

        // RFC 7627, 5.3: without the extended master secret, a session could have been set up through a third party.
        if (agreed.IsExtendedMasterSecret && context.ResumableSession is { } resumable)
        {
            settings.Sessions?.Add(new(resumable, this));
        }

        if (agreed.PeerCertificate is { } presented)
        {
            HandshakeCertificate.Release(presented);
        }
    }

    public TlsException Explain(IOException failure) =>
        failure switch
        {
            { InnerException: TlsException ours } => ours,
            { InnerException: PkiException key } => new(
                TlsFailure.Busy,
                $"our key cannot sign. {key.Message.TrimEnd('.')}",
                key
            ),
            TlsFatalAlertReceived alert => new(
                TlsFailure.AlertReceived,
                $"the peer sent the TLS alert {AlertDescription.GetText(alert.AlertDescription)}{Advice(alert.AlertDescription)}",
                failure
            ),
            TlsFatalAlert { AlertDescription: AlertDescription.protocol_version } => new(
                TlsFailure.ProtocolError,
                $"the peer does not offer TLS 1.2{(OffersTls13 ? " or 1.3" : "")}",
                failure
            ),
            TlsFatalAlert { AlertDescription: AlertDescription.decrypt_error } => new(
                TlsFailure.ProtocolError,
                "the peer's handshake signature is wrong; its key may not belong to its certificate",
                failure
            ),
            _ => new(
                TlsFailure.ProtocolError,
                $"the peer broke the TLS protocol: {PeerText.Printable(failure.Message)}",
                failure
            ),
        };

    private static short AlertFor(CertificateFault fault) =>
        fault switch
        {
            // TLS 1.2 has no certificate_required.
            CertificateFault.Missing => AlertDescription.handshake_failure,
            CertificateFault.UnknownIssuer => AlertDescription.unknown_ca,
            CertificateFault.Expired or CertificateFault.NotYetValid => AlertDescription.certificate_expired,
            CertificateFault.Revoked => AlertDescription.certificate_revoked,
            CertificateFault.WrongRole => AlertDescription.access_denied,
            CertificateFault.NotPinned => AlertDescription.certificate_unknown,
            _ => AlertDescription.bad_certificate,
        };

    private string Advice(short alert) =>
        alert switch
        {
            (>= AlertDescription.bad_certificate and <= AlertDescription.certificate_unknown)
            or AlertDescription.unknown_ca
            or AlertDescription.access_denied => ": it does not accept our certificate",
            AlertDescription.unrecognized_name => ": it does not know the server name",
            AlertDescription.handshake_failure or AlertDescription.illegal_parameter when Identity.IsBrainpool =>
                $"; check that it has the group {NamedGroup.GetName(Identity.Groups[0])} enabled",
            _ => "",
        };
}
