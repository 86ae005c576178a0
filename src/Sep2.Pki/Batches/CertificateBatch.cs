using System.Runtime.ExceptionServices;

namespace Sep2.Pki;

/// <param name="Kept">How many certificates an earlier run had made.</param>
public sealed record BatchResult(int Issued, int Kept, string Manifest);

/// <summary>Issues a certificate for each row. The files are its only state, so running it again resumes it.</summary>
public sealed class CertificateBatch(PkiFolder folder, string actor, Issuance issuance, Output output)
{
    private const int PerStep = 250;

    // More than there are cores, since each file waits for the disk.
    private const int Writers = 8;

    /// <param name="progress">Told how many rows are done.</param>
    public BatchResult Run(
        IReadOnlyList<BatchRow> rows,
        Action<int>? progress = null,
        CancellationToken cancel = default
    )
    {
        if (issuance.Ca is null || !issuance.Profile.IsEndEntity)
        {
            throw new PkiException(
                $"A batch is for end entities under a CA, which '{issuance.Profile.Name}' is not. Choose a profile such as 'device'."
            );
        }

        rows.ToList().ForEach(row => CertificateIssuer.SubjectOf(issuance.Profile, row.Serial));
        using var held = FolderLock.Take(output.Folder);
        Array.ForEach(Directory.GetFiles(output.Folder, $"*.{new string('?', 32)}.tmp"), File.Delete);
        var manifest = Path.Combine(output.Folder, "manifest.csv");
        var pins = PinsOf(manifest, rows);
        var recorded = folder.IssuanceLog.All().Select(entry => entry.Lfdi).ToHashSet();
        var (lines, issued) = (new List<string>(), 0);
        foreach (var step in rows.Chunk(PerStep))
        {
            cancel.ThrowIfCancellationRequested();
            var done = InParallel(step);
            Record([
                .. done.Select(item => IssuanceRecord.Of(issuance.Profile.Name, item.Row.Serial, item.Certificate))
                    .Where(entry => !recorded.Contains(entry.Lfdi)),
            ]);
            lines.AddRange(
                done.Select(item =>
                    $"{item.Row.Id},{item.Certificate.Lfdi},{item.Certificate.Lfdi.Sfdi},{item.Row.Pin ?? pins.GetValueOrDefault(item.Row.Id) ?? Pin.Random()},{item.Row.Serial}\n"
                )
            );
            issued += done.Count(item => item.IsNew);
            progress?.Invoke(lines.Count);
        }

        PkiFile.Write(manifest, $"id,lfdi,sfdi,pin,serial\n{string.Concat(lines)}", secret: true, overwrite: true);
        return new(issued, rows.Count - issued, manifest);
    }

    // PINs may be on labels by now, so a second run keeps them.
    private static Dictionary<string, Pin?> PinsOf(string manifest, IReadOnlyList<BatchRow> rows)
    {
        var (earlier, ids) = (
            File.Exists(manifest) ? BatchList.Load(manifest) : [],
            rows.Select(row => row.Id).ToHashSet()
        );
        return earlier.FirstOrDefault(row => !ids.Contains(row.Id)) is { } other
            ? throw new PkiException(
                $"'{manifest}' is that of another batch, with '{other.Id}'. Choose another folder."
            )
            : earlier.ToDictionary(row => row.Id, row => row.Pin);
    }

    private (BatchRow Row, Certificate Certificate, bool IsNew)[] InParallel(BatchRow[] rows)
    {
        try
        {
            return [.. rows.AsParallel().AsOrdered().WithDegreeOfParallelism(Writers).Select(Complete)];
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
            throw;
        }
    }

    // The certificate comes last and marks the row as done. A key without one is taken up again.
    private (BatchRow, Certificate, bool) Complete(BatchRow row)
    {
        var (certificatePath, keyPath) = (output.PathOf(row.Id, ".crt"), output.PathOf(row.Id, ".key"));
        if (File.Exists(certificatePath))
        {
            var kept = Credential.Load(certificatePath, keyPath, output.Password).Certificate;
            return
                kept.NamesAsIssuer(issuance.Ca!.Certificate)
                && (CertificateDetails.HardwareOf(kept)?.Serial ?? row.Serial) == row.Serial
                && CertificateDetails.HardwareOf(kept)?.Type == issuance.Profile.HardwareType
                && kept.Parsed.SubjectDN.Equivalent(CertificateIssuer.SubjectOf(issuance.Profile, row.Serial))
                ? (row, kept, false)
                : throw new PkiException(
                    $"'{certificatePath}' exists, and has another CA, profile or serial. Move it away, or choose another folder."
                );
        }

        if (!File.Exists(keyPath))
        {
            var fresh = CertificateIssuer.Issue(issuance.Profile, row.Serial, issuance.Ca, folder.Clock);
            fresh.Save(output.Folder, row.Id, password: output.Password);
            return (row, fresh.Certificate, true);
        }

        var key = PrivateKeys.Load(keyPath, output.Password);
        var credential =
            Curves.NameOf(key.PublicKey.PublicKeyParamSet) == issuance.Profile.Curve
                ? CertificateIssuer.Issue(issuance.Profile, row.Serial, issuance.Ca, folder.Clock, [], key)
                : throw new PkiException(
                    $"'{keyPath}' exists, and is not on {issuance.Profile.Curve}. Move it away, or choose another folder."
                );
        PkiFile.Write(certificatePath, credential.ChainPem(), secret: false, overwrite: false);
        return (row, credential.Certificate, true);
    }

    private void Record(List<IssuanceRecord> entries)
    {
        if (entries.Count > 0)
        {
            folder.IssuanceLog.Append(entries);
            folder.Audit.Add(
                actor,
                "pki.issued",
                $"{entries.Count} of a batch of {issuance.Profile.Name} certificates, from '{entries[0].Name}' to '{entries[^1].Name}'"
            );
        }
    }
}
