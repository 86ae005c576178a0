namespace Sep2.Pki;

/// <summary>A line of the issuance log as it is listed.</summary>
/// <param name="Status"><c>valid</c>, <c>expired</c>, <c>revoked</c>, <c>blocked</c>, or <c>void</c> where its CA vouches for nobody.</param>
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
    public static IssuedCertificate Of(IssuanceRecord entry, BarList bars, VoidCas voidCas, DateTimeOffset now)
    {
        var status = bars.StatusOf(entry, now);
        return new(
            entry.Profile,
            entry.Name,
            entry.SerialNumber,
            entry.Lfdi,
            entry.Sfdi(),
            entry.NotAfter,
            status == "valid" && voidCas.IssuerOf(entry) is not null ? "void" : status
        );
    }
}
