using System.Text;

namespace Sep2.Pki;

/// <summary>A certificate that was issued, and what it takes to find and renew it.</summary>
public sealed record IssuanceRecord(
    string Profile,
    string Name,
    string SerialNumber,
    string Lfdi,
    DateTimeOffset NotAfter,
    byte[] Der
)
{
    public Certificate ToCertificate() => Certificate.FromDer(Der);

    public string Sfdi() => Pki.Lfdi.Parse(Lfdi).Sfdi.ToString();

    /// <summary>Looks for the CA's key identifier in the bytes, since decoding every line of a large log would take seconds.</summary>
    internal bool NamesAsIssuer(Certificate ca, byte[]? caKeyId)
    {
        if (Der.AsSpan().SequenceEqual(ca.Der.Span))
        {
            return false;
        }

        return caKeyId is null ? ToCertificate().NamesAsIssuer(ca) : Der.AsSpan().IndexOf(caKeyId) >= 0;
    }

    internal static IssuanceRecord Of(string profile, string name, Certificate certificate) =>
        new(
            profile,
            name,
            certificate.SerialNumber,
            certificate.Lfdi.ToString(),
            certificate.NotAfter,
            certificate.Der.ToArray()
        );
}

/// <summary>Every certificate that was issued from a folder, one line each in <c>issued.jsonl</c>. It holds no key.</summary>
public sealed class IssuanceLog(PkiFolder folder)
{
    // A large log is slow to read, and too large to hold on to.
    private readonly WeakReference<Snapshot?> _last = new(null);

    private string Location => Path.Combine(folder.Location, "issued.jsonl");

    /// <summary>Oldest first, and then those of the folder's own certificates that are not on record.</summary>
    public IReadOnlyList<IssuanceRecord> All() =>
        [
            .. Recorded()
                .UnionBy(
                    folder.Readable.Select(own => IssuanceRecord.Of(own.Member, own.Member, own.Certificate)),
                    entry => entry.Lfdi
                ),
        ];

    /// <param name="text">A part of the name, serial number, LFDI or SFDI, grouped in any way.</param>
    public IEnumerable<IssuanceRecord> Search(string? text, string? profile)
    {
        var (digits, wanted) = (
            IdentifierText.Comparable(text ?? ""),
            profile is null ? null : folder.Profile(profile).Name
        );
        return All()
            .Where(entry =>
                (wanted ?? entry.Profile) == entry.Profile
                && (
                    text is null
                    || entry.Name.Contains(text, StringComparison.OrdinalIgnoreCase)
                    || (
                        digits.Length >= 6
                        && new[] { entry.SerialNumber, entry.Lfdi, entry.Sfdi() }.Any(id =>
                            id.Contains(digits, StringComparison.Ordinal)
                        )
                    )
                )
            );
    }

    public IEnumerable<IssuanceRecord> IssuedBy(Certificate ca)
    {
        var keyId = ca.SubjectKeyId;
        return All().Where(entry => entry.NamesAsIssuer(ca, keyId));
    }

    /// <param name="id">A whole serial number or LFDI.</param>
    public IssuanceRecord? Find(string id) =>
        IdentifierText.Comparable(id) is var digits
            ? All()
                .FirstOrDefault(entry =>
                    entry.SerialNumber.TrimStart('0') == digits || entry.Lfdi.TrimStart('0') == digits
                )
            : null;

    internal void Append(IEnumerable<IssuanceRecord> entries)
    {
        var lines = Encoding.UTF8.GetBytes(string.Concat(entries.Select(entry => RecordFormat.Write(entry) + "\n")));
        using var held = FolderLock.Take(folder.Location);
        using var file = new FileStream(Location, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite);
        file.SetLength(WholeLines(file));
        file.Seek(0, SeekOrigin.End);
        file.Write(lines);
        Durable.Sync(file);
    }

    // A crash can leave the start of a line, which was never acknowledged.
    private static long WholeLines(FileStream file)
    {
        for (var end = file.Length; end > 0; end--)
        {
            file.Position = end - 1;
            if (file.ReadByte() == '\n')
            {
                return end;
            }
        }

        return 0;
    }

    private List<IssuanceRecord> Recorded()
    {
        if (new FileInfo(Location) is not { Exists: true } file)
        {
            return [];
        }

        var version = (file.Length, file.LastWriteTimeUtc);
        if (!_last.TryGetTarget(out var snapshot) || snapshot.Version != version)
        {
            snapshot = new(version, ReadLines());
            _last.SetTarget(snapshot);
        }

        return snapshot.Entries;
    }

    private List<IssuanceRecord> ReadLines()
    {
        using var reader = new StreamReader(
            new FileStream(Location, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
        );
        List<IssuanceRecord> entries = [];
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            try
            {
                entries.Add(RecordFormat.Read<IssuanceRecord>(line));
            }
            catch (FormatException e) when (!reader.EndOfStream)
            {
                throw new PkiException(
                    $"Line {number} of '{Location}' is damaged. Restore the file, or delete that line.",
                    e
                );
            }
            catch (FormatException)
            {
                // The last line is being written, or a crash has cut it.
            }
        }

        return entries;
    }

    private sealed record Snapshot((long Length, DateTime Written) Version, List<IssuanceRecord> Entries);
}
