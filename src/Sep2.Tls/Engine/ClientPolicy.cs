using System.Text;
using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

/// <summary>The client's choices in a handshake. The hello is kept plain, for the sake of embedded servers.</summary>
internal sealed class ClientPolicy(Negotiation negotiation)
    : DefaultTlsClient(negotiation.Primitives),
        TlsAuthentication
{
    public override int GetMaxCertificateChainLength() => Negotiation.MaxChainLength;

    // The validator checks this, and names the cause.
    public override bool ShouldCheckSigAlgOfPeerCerts() => false;

    // We never renegotiate, and a gateway may lack the extension.
    public override void NotifySecureRenegotiation(bool secureRenegotiation) { }

    public override void NotifySelectedCipherSuite(int selectedCipherSuite) =>
        negotiation.CipherSuite = selectedCipherSuite;

    public override TlsSession? GetSessionToResume() => negotiation.Offer(negotiation.Settings.Sessions?.Latest);

    public override TlsAuthentication GetAuthentication() => this;

    public void NotifyServerCertificate(TlsServerCertificate serverCertificate) =>
        negotiation.Judge(serverCertificate.Certificate);

    public TlsCredentials GetClientCredentials(CertificateRequest certificateRequest) =>
        negotiation.Signer(m_context, certificateRequest.SupportedSignatureAlgorithms);

    public override void NotifyHandshakeComplete()
    {
        base.NotifyHandshakeComplete();
        negotiation.Complete(m_context);
    }

    protected override ProtocolVersion[] GetSupportedVersions() => negotiation.Versions;

    protected override int[] GetSupportedCipherSuites() =>
        Algorithms.SuitesOf(negotiation.Settings.Ciphers, negotiation.OffersTls13, rsa: negotiation.Settings.AllowsRsa);

    protected override IList<int> GetSupportedGroups(IList<int> namedGroupRoles) => negotiation.Identity.Groups;

    protected override IList<SignatureAndHashAlgorithm> GetSupportedSignatureAlgorithms() =>
        Algorithms.SignaturesOfPeer(negotiation.Settings.AllowsRsa);

    protected override CertificateStatusRequest? GetCertificateStatusRequest() => null;

    protected override IList<ServerName>? GetSniServerNames() =>
        (negotiation.ServerName = negotiation.Settings.ServerName) is { } name
            ? [new(NameType.host_name, Encoding.ASCII.GetBytes(name))]
            : null;
}
