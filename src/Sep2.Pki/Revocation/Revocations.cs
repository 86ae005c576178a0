namespace Sep2.Pki;

/// <summary>The revocation lists of one PKI. A certificate that no list covers counts as not revoked.</summary>
public sealed class Revocations
{
    private readonly RevocationSource[] _sources;

    /// <param name="locations">Files and HTTP URLs. Each list's signer must be in <paramref name="trust"/>.</param>
    /// <param name="cacheFolder">Holds a copy of each good list, which is in force from the start.</param>
    /// <exception cref="PkiException">A location is neither.</exception>
    public Revocations(IEnumerable<string> locations, TrustStore trust, string cacheFolder, TimeProvider clock) =>
        _sources = [
            .. locations.Distinct().Select(location => new RevocationSource(location, trust, cacheFolder, clock)),
        ];

    public IReadOnlyList<RevocationStatus> Status => [.. _sources.Select(source => source.Status)];

    /// <summary>Reads every source again. One call at a time; failures show in <see cref="Status"/>.</summary>
    /// <returns>Whether a list has changed, so that open connections need validating again.</returns>
    public async Task<bool> RefreshAsync(HttpClient http, CancellationToken cancel) =>
        (await Task.WhenAll(_sources.Select(source => source.RefreshAsync(http, cancel)))).Contains(true);

    internal CertificateVerdict? Judge(IReadOnlyList<Certificate> path) =>
        path.SelectMany(certificate => _sources.Select(source => source.List?.Judge(certificate)))
            .FirstOrDefault(verdict => verdict is not null);
}
