using System.Security.Cryptography;
using System.Text;
using Org.BouncyCastle.Tls;
using PeerText = Sep2.Pki.PeerText;

namespace Sep2.Tls;

/// <summary>The server's choices in a handshake.</summary>
internal sealed class ServerPolicy(Negotiation negotiation) : DefaultTlsServer(negotiation.Primitives)
{
    private bool HasRsaKey => negotiation.Identity.Group is null;

    private bool IsTls13 => TlsUtilities.IsTlsV13(m_context);

    public override int GetMaxCertificateChainLength() => Negotiation.MaxChainLength;

    // The validator checks this, and names the cause.
    public override bool ShouldCheckSigAlgOfPeerCerts() => false;

    // We never renegotiate, so a peer without the extension is no risk to us.
    public override void NotifySecureRenegotiation(bool secureRenegotiation)
    {
        if (secureRenegotiation && negotiation.Settings.RefuseRenegotiationInfo)
        {
            throw Negotiation.Mismatch(
                "the peer sent renegotiation_info or its signalling suite",
                AlertDescription.illegal_parameter
            );
        }
    }

    public override int[] GetSupportedGroups() => negotiation.Identity.Groups;

    public override void ProcessClientExtensions(IDictionary<int, byte[]>? clientExtensions)
    {
        base.ProcessClientExtensions(clientExtensions);
        var host = TlsExtensionsUtilities
            .GetServerNameExtensionClient(clientExtensions)
            ?.FirstOrDefault(name => name.NameType == NameType.host_name);
        negotiation.ServerName = host is null ? null : PeerText.Printable(Encoding.ASCII.GetString(host.NameData), 255);
        if (
            negotiation.Settings.RequiredServerNames?.Contains(negotiation.ServerName, StringComparer.OrdinalIgnoreCase)
            == false
        )
        {
            var cause = host is null
                ? "the peer sent no server name"
                : $"the server name '{negotiation.ServerName}' is unknown";
            throw Negotiation.Mismatch(cause, AlertDescription.unrecognized_name);
        }
    }

    public override TlsSession? GetSessionToResume(byte[] sessionID) =>
        negotiation.Offer(
            negotiation.Settings.Sessions?.Find(sessionID) is { } session
            && session.Fits(m_offeredCipherSuites, m_clientExtensions, negotiation.ServerName)
                ? session
                : null
        );

    public override byte[]? GetNewSessionID() =>
        negotiation.Settings.Sessions is null ? null : RandomNumberGenerator.GetBytes(SessionCache.IdLength);

    public override int GetSelectedCipherSuite()
    {
        if (!m_offeredCipherSuites.Intersect(m_cipherSuites).Any())
        {
            throw Negotiation.Mismatch(
                $"the peer offers none of the cipher suites {string.Join(", ", m_cipherSuites.Select(Algorithms.NameOfSuite))}"
            );
        }

        // RFC 8422, 5.1: the groups also say which certificates a client can verify.
        if (
            !IsTls13
            && negotiation.Identity.Group is { } group
            && m_context.SecurityParameters.ClientSupportedGroups is { } offered
            && !offered.Contains(group)
        )
        {
            throw Negotiation.Mismatch(
                $"the peer does not offer the group {NamedGroup.GetName(group)}, which our certificate needs; "
                    + $"it offers {string.Join(", ", offered.Take(16).Select(NamedGroup.GetName))}"
            );
        }

        return negotiation.CipherSuite = base.GetSelectedCipherSuite();
    }

    public override TlsCredentials GetCredentials() =>
        negotiation.Signer(m_context, m_context.SecurityParameters.ClientSigAlgs);

    public override CertificateRequest? GetCertificateRequest()
    {
        if (negotiation.Settings.AsksForNoCertificate)
        {
            return null;
        }

        var allowsRsa = negotiation.Settings.AllowsRsa;
        var signatures = Algorithms.SignaturesOfPeer(allowsRsa);
        short[] types = allowsRsa
            ? [ClientCertificateType.ecdsa_sign, ClientCertificateType.rsa_sign]
            : [ClientCertificateType.ecdsa_sign];
        return IsTls13 ? new(certificateRequestContext: [], signatures, null, null) : new(types, signatures, null);
    }

    public override void NotifyClientCertificate(Certificate clientCertificate) => negotiation.Judge(clientCertificate);

    public override void NotifyHandshakeComplete()
    {
        base.NotifyHandshakeComplete();
        (m_clientExtensions, m_offeredCipherSuites) = (null, null);
        negotiation.Complete(m_context);
    }

    protected override ProtocolVersion[] GetSupportedVersions() => negotiation.Versions;

    protected override int[] GetSupportedCipherSuites() =>
        Algorithms.SuitesOf(negotiation.Settings.Ciphers, negotiation.OffersTls13, ecdsa: !HasRsaKey, rsa: HasRsaKey);

    protected override int SelectECDH(int minimumCurveBits)
    {
        var (ours, offered) = (negotiation.Identity.Groups, m_context.SecurityParameters.ClientSupportedGroups);
        return negotiation.Identity.Group ?? ours.FirstOrDefault(group => offered?.Contains(group) != false, -1);
    }
}
