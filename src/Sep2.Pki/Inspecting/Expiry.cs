namespace Sep2.Pki;

/// <param name="Source">Its file, its trust store or its profile.</param>
/// <param name="DaysLeft">Rounded down, so negative once it has expired.</param>
public sealed record Expiry(string Name, string Source, string Lfdi, DateTimeOffset NotAfter, int DaysLeft)
{
    public const int DefaultDays = 30;
    public const int MaxDays = 36_500;

    public static Expiry Of(Certificate certificate, string source, DateTimeOffset now) =>
        Of(
            certificate.CommonName ?? CertificateDetails.HardwareOf(certificate)?.Serial ?? "",
            source,
            $"{certificate.Lfdi}",
            certificate.NotAfter,
            now
        );

    /// <summary>The folder's own certificates, those that it trusts, and those that it has issued and neither barred nor renewed.</summary>
    /// <param name="leaveOutDamaged">For a server, which has an alarm for a damaged file.</param>
    public static IEnumerable<Expiry> In(
        PkiFolder folder,
        Func<TrustPurpose, TrustStore> stores,
        bool leaveOutDamaged = false
    )
    {
        var (bars, now) = (BarList.Load(folder), folder.Clock.GetUtcNow());
        var own = (leaveOutDamaged ? folder.Readable.Select(readable => readable.Member) : folder.Present)
            .Select(folder.CertificatePath)
            .SelectMany(path => Certificate.Load(path).Select(certificate => Of(certificate, path, now)));
        var trusted = TrustPurpose.All.SelectMany(purpose =>
            stores(purpose).Certificates.Select(ca => Of(ca, $"trust store '{purpose}'", now))
        );
        var issued = folder
            .IssuanceLog.All()
            .Where(entry => bars.StatusOf(entry, now) is "valid" or "expired")
            .GroupBy(entry => (entry.Profile, entry.Name))
            .Select(renewals => renewals.MaxBy(entry => entry.NotAfter)!)
            .Select(entry => Of(entry.Name, $"issued as {entry.Profile}", entry.Lfdi, entry.NotAfter, now));
        return own.Concat(trusted).Concat(issued);
    }

    /// <returns>Soonest first.</returns>
    public static IReadOnlyList<Expiry> Within(int days, IEnumerable<Expiry> all) =>
        [
            .. all.Where(expiry => expiry.DaysLeft < days)
                .DistinctBy(expiry => expiry.Lfdi)
                .OrderBy(expiry => expiry.NotAfter)
                .ThenBy(expiry => expiry.Lfdi, StringComparer.Ordinal),
        ];

    private static Expiry Of(string name, string source, string lfdi, DateTimeOffset end, DateTimeOffset now) =>
        new(name, source, lfdi, end, (int)Math.Floor((end - now).TotalDays));
}
