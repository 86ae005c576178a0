using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

internal sealed class ClientEngine : TlsClientProtocol, IEngine
{
    private readonly bool _omitRenegotiationInfo;

    public ClientEngine(Negotiation negotiation)
    {
        _omitRenegotiationInfo = negotiation.Settings.OmitRenegotiationInfo;
        Connect(new ClientPolicy(negotiation));
    }

    public TlsProtocol Protocol => this;

    public ByteQueue Output => m_outputBuffer.Buffer;

    public bool PeerClosed { get; private set; }

    public void SendCloseNotify() => RaiseAlertWarning(AlertDescription.close_notify, null);

    public void Fail(short alert) => HandleException(alert, null, null);

    protected override void HandleAlertWarningMessage(short alertDescription)
    {
        PeerClosed = alertDescription == AlertDescription.close_notify && IsConnected;
        if (!PeerClosed)
        {
            base.HandleAlertWarningMessage(alertDescription);
        }
    }

    protected override void RefuseRenegotiation() => throw Negotiation.Renegotiation();

    protected override void SendClientHelloMessage()
    {
        // BouncyCastle adds the signalling suite after the policy has had its say.
        if (_omitRenegotiationInfo)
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
