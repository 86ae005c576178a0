using Org.BouncyCastle.Tls;

namespace Sep2.Tls;

internal sealed class ServerEngine : TlsServerProtocol
{
    private readonly Negotiation _negotiation;

    public ServerEngine(Negotiation negotiation)
    {
        _negotiation = negotiation;
        Accept(new ServerPolicy(negotiation));
    }

    protected override void HandleAlertWarningMessage(short alertDescription)
    {
        if (!_negotiation.TakeCloseNotify(alertDescription, IsConnected))
        {
            base.HandleAlertWarningMessage(alertDescription);
        }
    }

    protected override void RefuseRenegotiation() => throw Negotiation.Renegotiation();
}
