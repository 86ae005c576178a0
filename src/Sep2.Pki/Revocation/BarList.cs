namespace Sep2.Pki;

/// <summary>The reasons of RFC 5280, 5.3.1, that are final.</summary>
public enum RevocationReason
{
    Unspecified = 0,
    KeyCompromise = 1,
    CaCompromise = 2,
    AffiliationChanged = 3,
    Superseded = 4,
    CessationOfOperation = 5,
}

/// <summary>A certificate that is refused everywhere, by its LFDI or by its issuer and serial number.</summary>
/// <param name="Revoked">True for one of ours, which goes on a CRL for good. Any other is blocked, which can be undone.</param>
public sealed record Bar(bool Revoked, DateTimeOffset Time, RevocationReason Reason)
{
    public string? Name { get; init; }

    public string? Lfdi { get; init; }

    public string? SerialNumber { get; init; }

    public string? Issuer { get; init; }

    public override string ToString() =>
        string.Join(
            ", ",
            new[]
            {
                Name is null ? null : $"'{PeerText.Printable(Name, 64)}'",
                SerialNumber is null ? null : $"serial number {SerialNumber}",
                Lfdi is null ? null : $"LFDI {Lfdi}",
            }.OfType<string>()
        );
}

/// <summary>What an admin has revoked or blocked, from <c>revoked.json</c>.</summary>
public sealed class BarList
{
    private volatile Contents _contents;

    private BarList(IReadOnlyList<Bar> bars) => _contents = new(bars);

    public IReadOnlyList<Bar> All => _contents.All;

    public static BarList Load(PkiFolder folder) =>
        !File.Exists(PathOf(folder))
            ? new([])
            : PkiFile.Read(
                PathOf(folder),
                "revocation",
                bytes =>
                    RecordFormat.Read<Bar[]>(Pem.Decode(bytes)) is var bars
                    && bars.All(bar => bar is { Lfdi: not null } or { SerialNumber: not null, Issuer: not null })
                        ? new BarList(bars)
                        : throw new FormatException("An entry names no certificate."),
                maxMebibytes: 256
            );

    /// <returns>The refusal of the first that is barred, or null.</returns>
    public CertificateVerdict? Judge(IEnumerable<Certificate> certificates)
    {
        foreach (var certificate in _contents.All.Count == 0 ? [] : certificates)
        {
            if (Find(certificate) is { } bar)
            {
                return new(
                    CertificateFault.Revoked,
                    $"the certificate {certificate} was {(bar.Revoked ? "revoked" : "blocked")} on {bar.Time:u}"
                );
            }
        }

        return null;
    }

    // The serial number counts too: a holder can alter an ECDSA signature so that it stays valid, and the LFDI changes with it.
    public Bar? Find(Certificate certificate) =>
        _contents.ByLfdi[certificate.Lfdi].FirstOrDefault()
        ?? _contents
            .BySerial[certificate.SerialNumber.TrimStart('0')]
            .FirstOrDefault(bar => bar.Issuer == certificate.Issuer);

    /// <summary>One of <c>revoked</c>, <c>blocked</c>, <c>expired</c> and <c>valid</c>.</summary>
    public string StatusOf(IssuanceRecord entry, DateTimeOffset now) =>
        Find(Certificate.Undecoded(entry.Der)) switch
        {
            { Revoked: true } => "revoked",
            not null => "blocked",
            _ => entry.NotAfter < now ? "expired" : "valid",
        };

    internal static string PathOf(PkiFolder folder) => Path.Combine(folder.Location, "revoked.json");

    internal static void Save(PkiFolder folder, IEnumerable<Bar> bars) =>
        PkiFile.Write(
            PathOf(folder),
            $"[\n{string.Join(",\n", bars.Select(RecordFormat.Write))}\n]\n",
            secret: false,
            overwrite: true
        );

    internal void Replace(BarList other) => _contents = other._contents;

    private sealed class Contents(IReadOnlyList<Bar> all)
    {
        public IReadOnlyList<Bar> All { get; } = all;

        public ILookup<Lfdi, Bar> ByLfdi { get; } =
            all.Where(bar => bar.Lfdi is not null).ToLookup(bar => Lfdi.Parse(bar.Lfdi!));

        public ILookup<string, Bar> BySerial { get; } =
            all.Where(bar => bar.SerialNumber is not null)
                .ToLookup(bar => IdentifierText.Comparable(bar.SerialNumber!));
    }
}
