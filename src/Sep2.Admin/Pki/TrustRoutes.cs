using Sep2.Pki;

namespace Sep2.Admin;

internal static class TrustRoutes
{
    public static void Map(RouteGroupBuilder pki)
    {
        pki.MapGet("/trust/{store}", (string store, Query<Paging> query, LiveTrust trust) =>
                query.Value.ById(
                    trust[StoreOf(store)].Certificates.OrderBy(ca => ca.Fingerprint, StringComparer.Ordinal),
                    ca => ca.Fingerprint,
                    CertificateDetails.Of
                )
            )
            .WithSummary("List the CAs in force for devices, gateways, back-ends or plants");
        pki.MapPost("/trust/{store}", (string store, Body<CertificateBody> body, Actor actor, PkiFolder folder) =>
                new Listing<CertificateDetails>(
                    [
                        .. StrictJson
                            .Parse("certificate", () =>
                                folder.Trust.Add(actor.Name, StoreOf(store), body.Read().Chain())
                            )
                            .Select(CertificateDetails.Of),
                    ],
                    null
                )
            )
            .WithSummary("Trust roots and intermediates, and list those that are new");
        pki.MapDelete("/trust/{store}/{id}", (string store, string id, Actor actor, LiveTrust trust) =>
            {
                trust.Folder.Trust.Remove(
                    actor.Name,
                    StoreOf(store),
                    id,
                    StoreOf(store) == TrustPurpose.Devices ? trust.DeviceFiles : []
                );
                return TypedResults.NoContent();
            })
            .WithSummary(
                "Remove a CA by its fingerprint. Peers that send an intermediate themselves stay while its root is trusted"
            );

        pki.MapGet("/revocations", (Query<Paging> query, LiveTrust trust) =>
                query.Value.ByIndex(trust.Bars.All, bar => bar)
            )
            .WithSummary("List what is revoked or blocked");
        pki.MapPost("/revocations", (Body<RevocationBody> body, Actor actor, PkiFolder folder) =>
            {
                var (given, commands) = (body.Read(), new RevocationCommands(folder, actor.Name));
                return given switch
                {
                    { Certificate: not null, Lfdi: null, SerialNumber: null } => commands.Revoke(
                        given.Leaf(),
                        given.Reason ?? default
                    ),
                    { Certificate: null, Lfdi: { } lfdi, SerialNumber: null } => StrictJson.Parse("lfdi", () =>
                        commands.Revoke($"{Lfdi.Parse(lfdi)}", given.Reason ?? default)
                    ),
                    { Certificate: null, Lfdi: null, SerialNumber: { } serial } => StrictJson.Parse(
                        "serialNumber",
                        () => commands.Revoke(serial, given.Reason ?? default)
                    ),
                    _ => throw FleetException.Invalid("certificate", "Give one of certificate, lfdi and serialNumber."),
                };
            })
            .WithSummary("Revoke a certificate for good, and cut its connections");
        pki.MapPost("/blocks", (Body<BlockBody> body, Actor actor, PkiFolder folder) =>
            {
                var (given, commands) = (body.Read(), new RevocationCommands(folder, actor.Name));
                return given switch
                {
                    { Certificate: not null, Lfdi: null } => commands.Block(given.Leaf(), given.Reason ?? default),
                    { Certificate: null, Lfdi: { } lfdi } => commands.Block(
                        StrictJson.Parse("lfdi", () => Lfdi.Parse(lfdi)),
                        given.Reason ?? default
                    ),
                    _ => throw FleetException.Invalid("certificate", "Give either certificate or lfdi."),
                };
            })
            .WithSummary("Block a certificate, whoever issued it, and cut its connections");
        pki.MapDelete("/blocks/{lfdi}", (string lfdi, Actor actor, PkiFolder folder) =>
            {
                new RevocationCommands(folder, actor.Name).Unblock(StrictJson.Parse("lfdi", () => Lfdi.Parse(lfdi)));
                return TypedResults.NoContent();
            })
            .WithSummary("Lift a block");
        pki.MapPost("/crls", (Body<CrlBody> body, Actor actor, PkiFolder folder) =>
            {
                var given = body.Read();
                var days = given.Days is < 1 or > CrlPublisher.MaxDays
                    ? throw FleetException.Invalid("days", $"days is from 1 to {CrlPublisher.MaxDays}.")
                    : given.Days;
                var list = new CrlPublisher(folder, actor.Name).Sign(
                    StrictJson.Parse("ca", () => folder.LoadCa(CrlPublisher.SignerOf(given.Ca), given.CaPassword)),
                    days ?? CrlPublisher.DefaultDays
                );
                return new CrlView(list.Issuer, list.Revoked, list.NextUpdate, list.ToPem());
            })
            .WithSummary("Sign a CA's revocation list");
    }

    private static TrustPurpose StoreOf(string name) =>
        TrustPurpose.All.FirstOrDefault(purpose => purpose.Name == name)
        ?? throw new FleetException(
            Refusal.NotFound,
            null,
            $"The trust stores are {string.Join(", ", TrustPurpose.All)}."
        );

    private record BlockBody
    {
        public string? Certificate { get; init; }

        public string? Lfdi { get; init; }

        public RevocationReason? Reason { get; init; }

        public Certificate Leaf() => new CertificateBody { Certificate = Certificate! }.Chain()[0];
    }

    private sealed record RevocationBody : BlockBody
    {
        public string? SerialNumber { get; init; }
    }

    private sealed record CrlBody
    {
        public required string Ca { get; init; }

        public string? CaPassword { get; init; }

        public int? Days { get; init; }
    }

    private sealed record CrlView(string Issuer, int Revoked, DateTimeOffset NextUpdate, string Crl);
}
