using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Answers a request with a <see cref="SignedExport"/>.</summary>
internal sealed class ExportSigner(PkiFolder pki, IFleetStore store, TimeProvider clock)
{
    public async Task<IResult> SignAsync(
        HttpRequest request,
        string actor,
        string fileName,
        Func<Stream, Task> writeFile
    )
    {
        var key = pki.AuditKeys.LoadOwn();
        var newest = await store.ReadArchiveAsync(new(AuditEntry.Folder) { Descending = true, Limit = 1 });
        var draft = new ExportStatement(
            fileName,
            Sha256: "",
            $"{request.Path}{request.QueryString}",
            clock.GetUtcNow(),
            actor,
            newest is [AuditEntry head] ? head.Hash : null,
            AuditPublicKey.Of(key).Fingerprint
        );
        return Results.Stream(
            body => SignedExport.WriteAsync(body, draft, key, writeFile),
            "application/zip",
            Path.ChangeExtension(fileName, "zip")
        );
    }
}
