using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>Says why a request got no answer, and what to check.</summary>
internal static class ConnectionFailures
{
    public static ClientException Explain(Exception failure) =>
        failure switch
        {
            TlsException
            {
                Failure: TlsFailure.CertificateRefused,
                Fault: CertificateFault.NotYetValid or CertificateFault.Expired
            } e => new(
                Trouble.Clock,
                $"The server's certificate is not valid now: {e.Message}. Check this machine's clock.",
                e
            ),
            TlsException { Failure: TlsFailure.CertificateRefused } e => new(
                Trouble.Tls,
                $"We do not trust the peer: {e.Message}. Check the certificate that we are told to trust.",
                e
            ),
            TlsException { Failure: TlsFailure.AlertReceived } e => new(
                Trouble.Tls,
                $"The peer refused the handshake: {e.Message}. Check that it trusts our certificate's issuer.",
                e
            ),
            TlsException e => new(
                Trouble.Tls,
                $"TLS failed: {e.Message}. Check that this port speaks TLS 1.2 with an ECDSA certificate.",
                e
            ),
            TunnelException e => new(
                Trouble.Connection,
                $"No connection: {e.Message}. Check the address, and that the peer is running.",
                e
            ),
            HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } => new(
                Trouble.Resource,
                $"The answer is larger than {Sep2Http.MaxBodyBytes >> 20} MiB.",
                failure
            ),
            { InnerException: { } inner } => Explain(inner),
            _ => new(
                Trouble.Connection,
                $"The connection failed: {PeerText.Printable(failure.Message).TrimEnd('.')}.",
                failure
            ),
        };
}
