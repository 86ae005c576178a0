namespace Sep2.Pki;

/// <summary>A line of the issuance log as it is listed.</summary>
/// <param name="Status"><c>valid</c>, <c>expired</c>, <c>revoked</c> or <c>blocked</c>.</param>
public sealed record IssuedCertificate(
    string Profile,
    string Name,
    string SerialNumber,
    string Lfdi,
    string Sfdi,
    DateTimeOffset NotAfter,
    string Status
)
{
    public static IssuedCertificate Of(IssuanceRecord entry, BarList bars, DateTimeOffset now) =>
        new(
            entry.Profile,
            entry.Name,
            entry.SerialNumber,
            entry.Lfdi,
            entry.Sfdi(),
            entry.NotAfter,
            bars.StatusOf(entry, now)
        );
}
