namespace Sep2.Pki;

/// <summary>Whether a certificate is trusted and, if not, why. The cause is safe to log.</summary>
public sealed record CertificateVerdict(CertificateFault Fault, string Cause)
{
    public static CertificateVerdict Trusted { get; } = new(CertificateFault.None, "trusted");

    public static CertificateVerdict NoCertificate { get; } =
        new(CertificateFault.Missing, "no certificate was presented");

    /// <summary>For a trusted chain: gives the refusal if trust has been withdrawn since. It checks no signature, and so is quick.</summary>
    public Func<CertificateVerdict?>? Recheck { get; init; }

    /// <summary>For a trusted chain: when the first of its certificates expires.</summary>
    public DateTimeOffset? Until { get; init; }

    public bool IsTrusted => Fault == CertificateFault.None;
}

public enum CertificateFault
{
    None,
    Missing,
    UnknownIssuer,
    BadSignature,
    NotYetValid,
    Expired,
    Revoked,
    BreaksProfile,
    WrongRole,
    NotPinned,
}
