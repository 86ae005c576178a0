using Sep2.Pki;

namespace Sep2.Admin;

internal static class InspectRoutes
{
    public static void Map(RouteGroupBuilder pki)
    {
        pki.MapPost("/inspect", (Body<CertificateBody> body) =>
                new Listing<CertificateDetails>([.. body.Read().Chain().Select(CertificateDetails.Of)], null)
            )
            .WithSummary("Show what certificates say, the leaf first");
        pki.MapPost("/lint", (Body<LintBody> body, PkiFolder folder) =>
                body.Read() is var given && given.Profile is { } profile
                    ? Linter.Lint(given.Chain()[0], StrictJson.Parse("profile", () => folder.Profile(profile)))
                    : Linter.Lint(given.Chain()[0], folder.Profiles())
            )
            .WithSummary("Hold a certificate against a profile, rule by rule");
        pki.MapPost("/verify", (Body<VerifyBody> body, LiveTrust trust, TimeProvider clock) =>
            {
                var given = body.Read();
                return Verifier.Verify(
                    given.Chain(),
                    given.Store is { } store ? StrictJson.Parse("store", () => TrustPurpose.Named(store)) : null,
                    purpose => trust[purpose],
                    clock
                );
            })
            .WithSummary("Judge a chain by a trust store, and name the certificate and rule at which it fails");
        pki.MapGet("/expiring", (Query<ExpiringQuery> query, LiveTrust trust) =>
                query.Value.Days is < 0 or > Expiry.MaxDays
                    ? throw FleetException.Invalid("days", $"days is from 0 to {Expiry.MaxDays}.")
                    : query.Value.ByIndex(
                        Expiry.Within(
                            query.Value.Days ?? Expiry.DefaultDays,
                            Expiry.In(trust.Folder, purpose => trust[purpose], leaveOutDamaged: true)
                        ),
                        expiry => expiry
                    )
            )
            .WithSummary("List the certificates that have expired or soon will");
    }

    private sealed record LintBody : CertificateBody
    {
        public string? Profile { get; init; }
    }

    private sealed record VerifyBody : CertificateBody
    {
        public string? Store { get; init; }
    }

    private sealed record ExpiringQuery : Paging
    {
        public int? Days { get; init; }
    }
}
