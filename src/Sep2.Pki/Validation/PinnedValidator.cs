namespace Sep2.Pki;

/// <summary>Trusts exactly the given certificates, while they are valid. This is how both ends of a HAN connection know each other.</summary>
public sealed class PinnedValidator(IEnumerable<Certificate> pins, TimeProvider clock) : ICertificateValidator
{
    private readonly HashSet<Certificate> _pins = [.. pins];

    public CertificateVerdict Validate(IReadOnlyList<Certificate> presented) =>
        presented switch
        {
            [] => CertificateVerdict.NoCertificate,
            [var leaf, ..] when _pins.Contains(leaf) => ChainRules.Validity(leaf, clock.GetUtcNow())
                ?? CertificateVerdict.Trusted,
            [var leaf, ..] => new(
                CertificateFault.NotPinned,
                $"the certificate {leaf} with the SHA-256 fingerprint {leaf.Fingerprint} is not a pinned one"
            ),
        };
}
