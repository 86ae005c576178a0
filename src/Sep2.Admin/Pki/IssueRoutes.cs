using System.IO.Compression;
using Sep2.Pki;

namespace Sep2.Admin;

internal static class IssueRoutes
{
    /// <summary>The members of the folder that an outside CA can issue.</summary>
    public static readonly string[] Replaceable = ["server", "participant", "mica", "sm-sub-ca"];

    private const int MaxBatch = 10_000;
    private const string PemType = "application/x-pem-file";

    public static void Map(RouteGroupBuilder pki)
    {
        pki.MapPost("/certificates", Issue)
            .Produces<IssuedView>(StatusCodes.Status201Created)
            .WithSummary("Issue a certificate with a new key, or sign a request");
        pki.MapGet("/certificates", (Query<SearchQuery> query, LiveTrust trust, TimeProvider clock) =>
                query.Value.ByIndex(trust.Folder.IssuanceLog.Search(query.Value.Search, query.Value.Profile), entry =>
                    IssuedCertificate.Of(entry, trust.Bars, trust.VoidCas, clock.GetUtcNow())
                )
            )
            .WithSummary("List and search what was issued, oldest first");
        pki.MapGet("/certificates/{id}", (string id, PkiFolder folder) =>
                IssuedView.Of([Recorded(folder, id).ToCertificate()])
            )
            .WithSummary("Show an issued certificate, by its serial number or LFDI");
        pki.MapGet("/certificates/{id}/pem", Download)
            .Produces<string>(contentType: PemType)
            .WithSummary("Download an issued certificate or a trusted CA, by its serial number or LFDI");
        pki.MapPost("/certificates/{id}/renew", (string id, Body<IssuerBody> body, Actor actor, PkiFolder folder) =>
            {
                var (given, old) = (body.Read(), Recorded(folder, id));
                var credential = new IssueCommands(folder, actor.Name).Renew(given.For(folder, old.Profile), old, null);
                return Created(
                    IssuedView.Of(credential, given.Password) with
                    {
                        Note =
                            $"The LFDI has changed from {old.Lfdi}. Move a registered device with PUT /devices/ID/certificate, and revoke the old certificate afterwards.",
                    }
                );
            })
            .Produces<IssuedView>(StatusCodes.Status201Created)
            .WithSummary("Issue a successor, which has a new key and a new LFDI");
        pki.MapPost("/batches", RunBatch)
            .Produces(StatusCodes.Status200OK, contentType: "application/zip")
            .WithSummary("Issue a certificate for each row of a CSV text, and get them as a ZIP file with a manifest");
        pki.MapPost("/own/{member}/request", (string member, Body<RequestBody> body, Actor actor, PkiFolder folder) =>
            {
                var given = body.Read();
                return new RequestView(
                    new IssueCommands(folder, actor.Name).Request(
                        member,
                        given.Name,
                        given.Hosts,
                        new(PendingOf(folder, member))
                    )
                );
            })
            .WithSummary("Make a key that stays on the server, and a request for an outside CA");
        pki.MapPut("/own/{member}", Install)
            .WithSummary("Put an outside CA's answer in force as one of the server's own certificates");
    }

    private static IResult Download(string id, LiveTrust trust)
    {
        var trusted = TrustPurpose
            .All.SelectMany(purpose => trust[purpose].Certificates)
            .FirstOrDefault(ca => id.Equals($"{ca.Lfdi}", StringComparison.OrdinalIgnoreCase));
        var entry = trusted is null ? Recorded(trust.Folder, id) : null;
        var certificate = trusted ?? entry!.ToCertificate();
        var name = entry?.Name ?? certificate.CommonName ?? $"{certificate.Lfdi}";
        var fileName = string.Concat(
            name.Select(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.' ? letter : '-')
        );
        return Results.File(System.Text.Encoding.ASCII.GetBytes(certificate.ToPem()), PemType, $"{fileName}.crt");
    }

    private static IResult Created(IssuedView view) =>
        Routes.Created(isNew: true, $"/pki/certificates/{view.Details.Lfdi}", view);

    private static IssuanceRecord Recorded(PkiFolder folder, string id) =>
        folder.IssuanceLog.Find(id) ?? throw FleetException.NotFound("certificate", PeerText.Printable(id, 80));

    private static string PendingOf(PkiFolder folder, string member) =>
        Replaceable.Contains(member)
            ? Path.Combine(folder.Location, "requests", member)
            : throw new FleetException(
                Refusal.NotFound,
                null,
                $"An outside CA can issue these: {string.Join(", ", Replaceable)}."
            );

    private static IResult Issue(Body<IssueBody> body, Actor actor, PkiFolder folder)
    {
        var (given, commands) = (body.Read(), new IssueCommands(folder, actor.Name));
        var issuance = given.For(folder, given.Profile);
        return Created(
            given.Request is { } pem
                ? IssuedView.Of(
                    commands.Sign(
                        issuance,
                        given.Name,
                        given.Hosts,
                        StrictJson.Parse("request", () => SigningRequest.Parse(pem)),
                        null
                    )
                )
                : IssuedView.Of(commands.Issue(issuance, given.Name, given.Hosts, null), given.Password)
        );
    }

    private static IResult RunBatch(Body<BatchBody> body, Actor actor, PkiFolder folder, CancellationToken cancel)
    {
        var given = body.Read();
        var notes = new List<string>();
        var (issuance, rows) = (
            given.For(folder, given.Profile),
            StrictJson.Parse("csv", () => BatchList.Parse(given.Csv, notes.Add))
        );
        if (rows.Count > MaxBatch)
        {
            throw FleetException.Invalid(
                "csv",
                $"A request takes up to {MaxBatch} rows. Split the list, or use 'sep2 pki batch'."
            );
        }

        // Only its owner can enter this folder.
        var scratch = Directory.CreateTempSubdirectory("sep2-batch-");
        try
        {
            new CertificateBatch(folder, actor.Name, issuance, new(scratch.FullName, Password: given.Password)).Run(
                rows,
                null,
                cancel
            );
            File.Delete(Path.Combine(scratch.FullName, ".lock"));
            if (notes.Count > 0)
            {
                File.WriteAllLines(Path.Combine(scratch.FullName, "notes.txt"), notes);
            }

            using var zip = new MemoryStream();
            ZipFile.CreateFromDirectory(scratch.FullName, zip);
            return Results.File(zip.ToArray(), "application/zip", "batch.zip");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }

    private static IssuedView Install(string member, Body<CertificateBody> body, Actor actor, PkiFolder folder)
    {
        var (pending, answer) = (PendingOf(folder, member), body.Read().Chain());
        var key = (Directory.Exists(pending) ? Directory.GetFiles(pending, "*.key") : []).FirstOrDefault(path =>
            IssueCommands.Answers(answer, path)
        )
            ?? throw FleetException.Invalid(
                "certificate",
                $"It answers no open request for '{member}'. Make one with POST /pki/own/{member}/request."
            );
        var credential = new IssueCommands(folder, actor.Name).Import(
            member,
            answer,
            key,
            null,
            new(folder.Location, Force: true)
        );
        Array.ForEach([key, Path.ChangeExtension(key, ".csr")], File.Delete);
        return IssuedView.Of(credential.Chain);
    }

    private record IssuerBody
    {
        /// <summary>One of the folder's CAs. The default is the profile's.</summary>
        public string? Ca { get; init; }

        public string? CaPassword { get; init; }

        /// <summary>Encrypts the new key.</summary>
        public string? Password { get; init; }

        public Issuance For(PkiFolder folder, string profile) =>
            Password is ""
                ? throw FleetException.Invalid(
                    "password",
                    "A password is not empty. Leave it out for an unencrypted key."
                )
                : new(
                    folder,
                    StrictJson.Parse("profile", () => folder.Profile(profile).Name),
                    Ca is null ? null : StrictJson.Parse("ca", () => folder.LoadCa(Ca, CaPassword)),
                    CaPassword
                );
    }

    private sealed record IssueBody : IssuerBody
    {
        public required string Profile { get; init; }

        public required string Name { get; init; }

        public IReadOnlyList<string>? Hosts { get; init; }

        /// <summary>PKCS#10, as PEM.</summary>
        public string? Request { get; init; }
    }

    private sealed record BatchBody : IssuerBody
    {
        public required string Profile { get; init; }

        public required string Csv { get; init; }
    }

    private sealed record RequestBody
    {
        public required string Name { get; init; }

        public IReadOnlyList<string>? Hosts { get; init; }
    }

    private sealed record RequestView(string Request);

    private sealed record SearchQuery : Paging
    {
        public string? Search { get; init; }

        public string? Profile { get; init; }
    }

    /// <param name="Key">Given this once. The server keeps no copy.</param>
    /// <param name="Pkcs12">In base64, where there is a password.</param>
    private sealed record IssuedView(
        CertificateDetails Details,
        string Certificate,
        string? Key = null,
        string? Pkcs12 = null,
        string? Note = null
    )
    {
        public static IssuedView Of(IReadOnlyList<Certificate> chain) =>
            new(CertificateDetails.Of(chain[0]), Containers.ToPem(chain));

        public static IssuedView Of(Credential credential, string? password) =>
            Of(credential.Chain) with
            {
                Key = credential.KeyPem(password),
                Pkcs12 = password is null ? null : Convert.ToBase64String(credential.ToPkcs12(password)),
            };
    }
}
