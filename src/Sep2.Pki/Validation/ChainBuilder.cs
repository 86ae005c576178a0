namespace Sep2.Pki;

/// <summary>Searches for a path from a leaf to a trusted root that also satisfies a PKI's rules.</summary>
internal sealed class ChainBuilder
{
    // Root, MCA, MICA and device: the longest chain of either PKI.
    private const int MaxLength = 4;

    // A peer chooses the certificates, and so must not choose the work.
    private const int MaxSignatureChecks = 12;

    private readonly TrustStore _trust;
    private readonly List<Certificate> _presented;
    private readonly List<Certificate> _candidates;
    private readonly Func<IReadOnlyList<Certificate>, CertificateVerdict> _rules;
    private int _signatureChecks;

    private bool AllowsRsa { get; init; }

    private ChainBuilder(
        TrustStore trust,
        IEnumerable<Certificate> presented,
        Func<IReadOnlyList<Certificate>, CertificateVerdict> rules
    )
    {
        _trust = trust;
        _presented = [.. presented];
        _candidates = [.. trust.Certificates.Union(_presented)];
        _rules = rules;
    }

    /// <param name="rules">Judges a path, leaf first, whose signatures are good and which ends in a trusted root.</param>
    public static CertificateVerdict Validate(
        TrustStore trust,
        IReadOnlyList<Certificate> presented,
        Func<IReadOnlyList<Certificate>, CertificateVerdict> rules,
        bool allowsRsa = false
    ) =>
        presented.Count == 0
            ? CertificateVerdict.NoCertificate
            : new ChainBuilder(trust, presented.Skip(1), rules) { AllowsRsa = allowsRsa }.Extend([presented[0]]);

    private CertificateVerdict Extend(List<Certificate> path)
    {
        var last = path[^1];
        if (_trust.IsRoot(last) && (AllowsRsa || !last.IsRsa))
        {
            var judged = _trust.Bars?.Judge(path) ?? _rules(path);
            return judged.IsTrusted
                ? judged with
                {
                    Recheck = _trust.RecheckOf(path, _presented),
                    Until = path.Min(certificate => certificate.NotAfter),
                }
                : judged;
        }

        if (path.Count == MaxLength)
        {
            return last.IsSelfIssued
                ? Unknown(last)
                : new(
                    CertificateFault.UnknownIssuer,
                    $"the chain reaches no trusted root within {MaxLength} certificates, and goes on after {last}"
                );
        }

        CertificateVerdict? refusal = null;
        foreach (
            var issuer in _candidates.Where(candidate => last.NamesAsIssuer(candidate) && !path.Contains(candidate))
        )
        {
            if (++_signatureChecks > MaxSignatureChecks)
            {
                break;
            }

            var verdict =
                last.IsSignedBy(issuer) || (AllowsRsa && RsaRules.IsSigned(last, issuer))
                    ? Extend([.. path, issuer])
                    : new(
                        CertificateFault.BadSignature,
                        $"the certificate {last} has no valid {(AllowsRsa && issuer.IsRsa ? "RSA" : "ECDSA")} signature by its issuer {issuer}"
                    );
            if (verdict.IsTrusted)
            {
                return verdict;
            }

            refusal ??= verdict;
        }

        return refusal ?? Unknown(last);
    }

    private static CertificateVerdict Unknown(Certificate last) =>
        new(
            CertificateFault.UnknownIssuer,
            last.IsSelfIssued
                ? $"the certificate {last} is self-signed and is not a trusted root"
                : $"the certificate {last} was issued by '{PeerText.Printable(last.Issuer)}', and no trusted CA has that name and key; add its root and intermediates"
        );
}
