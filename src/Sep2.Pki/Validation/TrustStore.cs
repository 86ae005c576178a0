namespace Sep2.Pki;

/// <summary>The roots trusted for one purpose, and the intermediates that peers may leave out.</summary>
public sealed class TrustStore
{
    private volatile Contents _contents;

    /// <summary>Self-signed CAs become roots. The others are trusted only as far as they lead to one.</summary>
    public TrustStore(IEnumerable<Certificate> certificates) => _contents = new([.. certificates]);

    public IReadOnlyCollection<Certificate> Certificates => _contents.All;

    /// <summary>Certificates that are refused although they lead to a root.</summary>
    internal BarList? Bars { get; init; }

    /// <exception cref="PkiException">A file cannot be read or holds no CA, or none holds a root.</exception>
    public static TrustStore Load(IReadOnlyList<string> files, BarList? bars = null)
    {
        var store = new TrustStore(files.SelectMany(Read)) { Bars = bars };
        return store._contents.Roots.Count > 0
            ? store
            : throw new PkiException(
                $"There is no self-signed root in {string.Join(", ", files)}. Add the root's certificate."
            );
    }

    public bool IsRoot(Certificate certificate) => _contents.Roots.Contains(certificate);

    internal static bool Belongs(Certificate certificate) => certificate.IsCa || ChainRules.SignsCrls(certificate);

    internal static IEnumerable<Certificate> Read(string file) =>
        Certificate.Load(file).Where(Belongs).ToList() is [_, ..] found
            ? found
            : throw new PkiException(
                $"'{file}' holds no CA certificate. Name the root or intermediate that issued it."
            );

    /// <summary>Every validator that uses this store follows at once.</summary>
    internal void Replace(IEnumerable<Certificate> certificates) => _contents = new([.. certificates]);

    /// <inheritdoc cref="CertificateVerdict.Recheck"/>
    internal Func<CertificateVerdict?> RecheckOf(IReadOnlyList<Certificate> path, IEnumerable<Certificate> presented)
    {
        // Both stay with a connection for as long as it is open.
        Certificate[] compact = [.. path.Select(certificate => certificate.Compact())];
        Certificate[] needed = [.. compact.Skip(1).Except(presented).Union([compact[^1]])];
        return Rechecker(compact, needed);
    }

    private Func<CertificateVerdict?> Rechecker(Certificate[] path, Certificate[] needed) =>
        () =>
            Bars?.Judge(path)
            ?? (
                Array.Find(needed, ca => !_contents.All.Contains(ca)) is { } gone
                    ? new(CertificateFault.UnknownIssuer, $"the CA {gone} is no longer trusted")
                    : null
            );

    private sealed class Contents(HashSet<Certificate> all)
    {
        public HashSet<Certificate> All { get; } = all;

        public HashSet<Certificate> Roots { get; } =
        [
            .. all.Where(certificate =>
                certificate.IsCa
                && certificate.IsSelfIssued
                && (certificate.IsSignedBy(certificate) || RsaRules.IsSigned(certificate, certificate))
            ),
        ];
    }
}
