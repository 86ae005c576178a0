using System.Runtime.CompilerServices;
using Sep2.Pki;

namespace Sep2.Tls;

/// <summary>Every TLS connection of a server, in either role and whatever it carries, so that withdrawn trust reaches them all.</summary>
public sealed class PeerWatch
{
    // Weak, since a pooled HTTP connection is dropped without being disposed of.
    private readonly ConditionalWeakTable<TlsConnection, object?> _open = [];
    private readonly LiveTrust _trust;

    public PeerWatch(LiveTrust trust)
    {
        _trust = trust;
        trust.Changed += () => _open.ToList().ForEach(open => Check(open.Key));
    }

    /// <summary>Also for a certificate that is pinned, which no trust store sees.</summary>
    internal CertificateVerdict? Judge(IReadOnlyList<Certificate> chain) => _trust.Bars.Judge(chain);

    internal void Refused(TlsSettings settings, string cause, Certificate? certificate) =>
        _trust.Refusals.Add(new(settings.Clock.GetUtcNow(), settings.Peer ?? settings.ServerName, cause, certificate));

    internal void Add(TlsConnection connection)
    {
        _open.Add(connection, null);

        // Trust may have changed since the certificate was judged, earlier in the handshake.
        Check(connection);
    }

    internal void Remove(TlsConnection connection) => _open.Remove(connection);

    private void Check(TlsConnection connection)
    {
        if (
            (Judge(connection.Chain) ?? connection.Negotiation.Recheck?.Invoke()) is { } refusal
            && _open.Remove(connection)
        )
        {
            Refused(
                connection.Negotiation.Settings,
                $"the open connection was cut: {refusal.Cause}",
                connection.Certificate
            );
            connection.Cut(
                new(TlsFailure.CertificateRefused, refusal.Cause)
                {
                    Fault = refusal.Fault,
                    Certificate = connection.Certificate,
                }
            );
        }
    }
}
