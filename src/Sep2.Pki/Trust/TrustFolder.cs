namespace Sep2.Pki;

/// <summary>The trust stores on disk: the folder's own CAs, and the files in <c>trust/STORE</c>.</summary>
public sealed class TrustFolder(PkiFolder folder)
{
    // An empty file named after a fingerprint takes that certificate out, wherever it comes from.
    private const string Removed = ".removed";

    /// <param name="extraFiles">Further roots and intermediates.</param>
    /// <exception cref="PkiException">A file cannot be used.</exception>
    public TrustStore Load(TrustPurpose purpose, params IEnumerable<string> extraFiles) =>
        new(Read(purpose, extraFiles)) { Bars = BarList.Load(folder) };

    /// <summary>Adds the CAs among the certificates, all or none.</summary>
    /// <returns>Those that were not there before.</returns>
    public IReadOnlyList<Certificate> Add(string actor, TrustPurpose purpose, IEnumerable<Certificate> certificates)
    {
        folder.RequireExisting();
        using var held = FolderLock.Take(folder.Location);
        var (known, offered) = (Read(purpose, []), certificates.Where(TrustStore.Belongs).Distinct().ToList());
        if (offered is [])
        {
            throw new PkiException(
                "There is no CA certificate to add, and no other can vouch for a peer. Give the root or intermediate that issued it."
            );
        }

        var store = new TrustStore([.. known, .. offered]) { Bars = BarList.Load(folder) };
        foreach (
            var verdict in offered
                .Select(ca => Verifier.PathOnly(purpose, store, [ca], folder.Clock))
                .Where(verdict => !verdict.IsTrusted)
        )
        {
            throw new PkiException(
                $"Nothing was added to '{purpose}': {verdict.Cause}. Give a sound CA, together with its root."
            );
        }

        var added = offered.Except(known).ToList();
        foreach (var ca in added)
        {
            PkiFile.Write(PathOf(purpose, ca, ".crt"), ca.ToPem(), secret: false, overwrite: true);
            File.Delete(PathOf(purpose, ca, Removed));
            folder.Audit.Add(actor, "pki.trusted", $"{purpose}: {ca}, fingerprint {ca.Fingerprint}");
        }

        return added;
    }

    /// <param name="id">The CA's common name, its fingerprint, or at least 8 digits from the start of that.</param>
    public Certificate Remove(string actor, TrustPurpose purpose, string id, params IEnumerable<string> extraFiles)
    {
        folder.RequireExisting();
        using var held = FolderLock.Take(folder.Location);
        var digits = IdentifierText.Ungrouped(id);
        var ca = Read(purpose, extraFiles)
            .FindAll(other =>
                other.CommonName == id
                || (digits.Length >= 8 && other.Fingerprint.StartsWith(digits, StringComparison.OrdinalIgnoreCase))
            ) switch
        {
            [var only] => only,
            [] => throw new PkiException(
                $"'{PeerText.Printable(id, 100)}' is not in the store '{purpose}'. List the store, and give a name or fingerprint from there."
            ),
            _ => throw new PkiException(
                $"'{PeerText.Printable(id, 100)}' fits several certificates in '{purpose}'. Give the whole fingerprint."
            ),
        };
        PkiFile.Write(PathOf(purpose, ca, Removed), "", secret: false, overwrite: true);
        File.Delete(PathOf(purpose, ca, ".crt"));
        folder.Audit.Add(actor, "pki.distrusted", $"{purpose}: {ca}, fingerprint {ca.Fingerprint}");
        return ca;
    }

    /// <summary>Every file on which the store depends.</summary>
    internal IEnumerable<string> Files(TrustPurpose purpose) =>
        purpose.Members.Select(folder.CertificatePath).Where(File.Exists).Concat(AddedFiles(purpose));

    internal IEnumerable<string> AddedFiles(TrustPurpose purpose) =>
        (Directory.Exists(FolderOf(purpose)) ? Directory.GetFiles(FolderOf(purpose)) : [])
            .Where(path =>
                !Path.GetFileName(path).StartsWith('.') && !path.EndsWith('~') && Path.GetExtension(path) != ".tmp"
            )
            .Order(StringComparer.Ordinal);

    internal List<Certificate> Read(TrustPurpose purpose, IEnumerable<string> extraFiles)
    {
        var files = Files(purpose).Concat(extraFiles).ToLookup(path => Path.GetExtension(path) == Removed);
        var removed = files[true].Select(Path.GetFileNameWithoutExtension).ToHashSet();
        return
        [
            .. files[false]
                .SelectMany(TrustStore.Read)
                .Distinct()
                .Where(certificate => !removed.Contains(certificate.Fingerprint)),
        ];
    }

    private string FolderOf(TrustPurpose purpose) => Path.Combine(folder.Location, "trust", purpose.Name);

    private string PathOf(TrustPurpose purpose, Certificate certificate, string ending) =>
        Path.Combine(FolderOf(purpose), certificate.Fingerprint + ending);
}
