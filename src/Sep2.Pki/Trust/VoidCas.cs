namespace Sep2.Pki;

/// <param name="Cause">Names the certificate at which its chain fails.</param>
/// <param name="IsBarred">It or a CA above it is revoked or blocked. Otherwise it only leads to no trusted root.</param>
public sealed record VoidCa(Certificate Certificate, string Cause, bool IsBarred);

/// <summary>The CAs that vouch for nobody, because they or a CA above them are barred, or because their root is not trusted.</summary>
public sealed class VoidCas
{
    private readonly List<(VoidCa Ca, byte[]? KeyId)> _inEveryStore;
    private readonly Dictionary<TrustPurpose, List<VoidCa>> _listed;

    public VoidCas(PkiFolder folder, Func<TrustPurpose, TrustStore> stores)
    {
        var byPurpose = TrustPurpose.All.ToDictionary(purpose => purpose, stores);
        _listed = byPurpose.ToDictionary(
            store => store.Key,
            store => store.Value.Certificates.Select(ca => Judge(store.Value, ca)).OfType<VoidCa>().ToList()
        );

        // Peers may send an intermediate themselves, so one that has left its store still counts while its root does.
        var own = folder.Readable.SelectMany(member =>
            byPurpose
                .Where(store =>
                    store.Key.Members.Contains(member.Member) && !store.Value.Certificates.Contains(member.Certificate)
                )
                .Select(store => Judge(store.Value, member.Certificate))
        );
        _inEveryStore =
        [
            .. _listed
                .Values.SelectMany(listed => listed)
                .Concat(own.OfType<VoidCa>())
                .DistinctBy(ca => ca.Certificate)
                .Where(ca => byPurpose.Values.All(store => Judge(store, ca.Certificate) is not null))
                .Select(ca => (ca, ca.Certificate.SubjectKeyId)),
        ];
    }

    /// <summary>Whether any certificate of the folder can be void.</summary>
    public bool IsEmpty => _inEveryStore.Count == 0;

    /// <summary>Those that a trust store still lists.</summary>
    public IReadOnlyList<VoidCa> In(TrustPurpose purpose) => _listed[purpose];

    /// <returns>Null unless a void CA has issued the certificate.</returns>
    public VoidCa? IssuerOf(IssuanceRecord entry) =>
        _inEveryStore.Find(ca => entry.NamesAsIssuer(ca.Ca.Certificate, ca.KeyId)).Ca;

    // Dates are left out, so that the answer holds until a file changes.
    private static VoidCa? Judge(TrustStore store, Certificate ca) =>
        ChainBuilder.Validate(store, [ca], _ => CertificateVerdict.Trusted) is { IsTrusted: false } verdict
            ? new(ca, verdict.Cause!, verdict.Fault == CertificateFault.Revoked)
            : null;
}
