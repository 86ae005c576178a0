using Sep2.Pki;
using Sep2.Tls;

namespace Sep2.Tunnel;

/// <summary>Why a connection or a tunnel ended. The detail is safe to log.</summary>
public sealed record CloseReason(CloseKind Kind, string Detail)
{
    /// <summary>Names the failure of a pipe, a handshake or a SOCKS exchange.</summary>
    public static CloseReason Of(Exception failure) =>
        failure switch
        {
            TunnelException named => named.Reason,
            TlsException { InnerException: TunnelException below } => below.Reason,
            TlsException tls => new(KindOf(tls), tls.Message),
            _ => new(CloseKind.ConnectionLost, PeerText.Printable(failure.GetBaseException().Message.TrimEnd('.'))),
        };

    public static CloseReason OfSessionLimit(TimeSpan limit) =>
        new(
            CloseKind.SessionLimit,
            $"the session has reached its time limit of {(limit.TotalHours >= 2 ? $"{limit.TotalHours:0.#} hours" : $"{limit.TotalSeconds} s")}"
        );

    public override string ToString() => $"{Kind}: {Detail}";

    private static CloseKind KindOf(TlsException tls) =>
        tls switch
        {
            { Fault: CertificateFault.Expired } => CloseKind.CertificateExpired,
            { Fault: CertificateFault.Revoked } => CloseKind.CertificateRevoked,
            { Failure: TlsFailure.CertificateRefused } => CloseKind.CertificateRefused,
            { Failure: TlsFailure.TimedOut } => CloseKind.TimedOut,
            { Failure: TlsFailure.ConnectionLost or TlsFailure.NothingSent } => CloseKind.ConnectionLost,
            _ => CloseKind.TlsFailed,
        };
}

public enum CloseKind
{
    ClosedByPeer,
    ClosedLocally,
    ConnectionLost,
    TimedOut,
    SessionLimit,
    Replaced,
    Stopping,
    NotAllowed,
    Unreachable,
    CertificateRefused,
    CertificateExpired,
    CertificateRevoked,
    TlsFailed,
    WrongSocksVersion,
    NoCommonMethod,
    BadSocksMessage,
    BadFrame,
    CutFrame,
}
