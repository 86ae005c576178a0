namespace Sep2.Pki;

/// <param name="AsPeer">False where only the chain was checked, since the certificate is not for a TLS peer of the server.</param>
/// <param name="Cause">Names the certificate and the rule at which the chain fails.</param>
public sealed record Verification(bool Trusted, string Store, bool AsPeer, CertificateFault? Fault, string? Cause);

/// <summary>Judges a chain with the server's own validators.</summary>
public static class Verifier
{
    /// <param name="purpose">Null takes the store that knows an issuer of the chain.</param>
    public static Verification Verify(
        IReadOnlyList<Certificate> chain,
        TrustPurpose? purpose,
        Func<TrustPurpose, TrustStore> stores,
        TimeProvider clock
    )
    {
        var leaf = chain[0];
        var likely = Curves.IsBrainpool(leaf.Curve) ? TrustPurpose.Gateways : TrustPurpose.Devices;
        var chosen = purpose
            ?? TrustPurpose
                .All.Prepend(likely)
                .FirstOrDefault(door => stores(door).Certificates.Any(ca => chain.Any(link => link.NamesAsIssuer(ca))))
            ?? likely;
        var asPeer =
            purpose is not null
            || !(
                TrustStore.Belongs(leaf)
                || CertificateDetails.Of(leaf)
                    is { SmPkiRole: not null }
                        and not { SmPkiRole: SmPkiRole.Gateway, SmPkiPurpose: "tls" }
            );
        var verdict = asPeer
            ? chosen.Validator(stores(chosen), clock).Validate(chain)
            : PathOnly(chosen, stores(chosen), chain, clock);
        return verdict.IsTrusted
            ? new(true, chosen.Name, asPeer, null, null)
            : new(false, chosen.Name, asPeer, verdict.Fault, verdict.Cause);
    }

    internal static CertificateVerdict PathOnly(
        TrustPurpose purpose,
        TrustStore store,
        IReadOnlyList<Certificate> chain,
        TimeProvider clock
    ) =>
        ChainBuilder.Validate(
            store,
            chain,
            path => ChainRules.Path(path, clock.GetUtcNow()) ?? CertificateVerdict.Trusted,
            purpose.AllowsRsa
        );
}
