using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

internal sealed class ClientEngine : TlsClientProtocol
{
    private readonly Negotiation _negotiation;

    public ClientEngine(Negotiation negotiation)
    {
        _negotiation = negotiation;
        Connect(new ClientPolicy(negotiation));
    }

    protected override void HandleAlertWarningMessage(short alertDescription)
    {
        if (!_negotiation.TakeCloseNotify(alertDescription, IsConnected))
        {
            base.HandleAlertWarningMessage(alertDescription);
        }
    }

    protected override void RefuseRenegotiation() => throw Negotiation.Renegotiation();

    protected override void SendClientHelloMessage()
    {
        // BouncyCastle adds the signalling suite after the policy has had its say.
        if (_negotiation.Settings.OmitRenegotiationInfo)
        {
            var hello = m_clientHello;
            var suites = Array.FindAll(hello.CipherSuites, suite =>
                suite != CipherSuite.TLS_EMPTY_RENEGOTIATION_INFO_SCSV
            );
            m_clientHello = new(
                hello.Version,
                hello.Random,
                hello.SessionID,
                hello.Cookie,
                suites,
                hello.Extensions,
                hello.BindersSize
            );
        }

        base.SendClientHelloMessage();
    }
}
