using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>What <c>sep2 pki</c> offers, on the server's own folder. No request names a file.</summary>
internal static class PkiRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        var pki = api.MapGroup("/pki").WithTags("PKI").AddEndpointFilter(ApplyAsync);
        pki.MapGet("", (LiveTrust trust) =>
                new PkiView(
                    trust.Alarms(),
                    [
                        .. trust.Folder.Present.Select(member => new OwnView(
                            member,
                            File.Exists(trust.Folder.KeyPath(member)),
                            trust.Folder.TryReadCertificate(member) is { } own ? CertificateDetails.Of(own) : null
                        )),
                    ]
                )
            )
            .WithSummary("Show the alarms, and the server's own certificates and CAs");
        pki.MapGet("/profiles", (Query<Paging> query, PkiFolder folder) =>
                query.Value.ById(
                    folder.Profiles(),
                    profile => profile.Name,
                    profile => new ProfileView(profile.Name, JsonNode.Parse(profile.Json)!)
                )
            )
            .WithSummary("List the certificate profiles");
        pki.MapGet("/refusals", (Query<Paging> query, LiveTrust trust) =>
                query.Value.ByIndex(trust.Refusals.NewestFirst(), refusal => new RefusalView(
                    refusal.Time,
                    refusal.Peer,
                    refusal.Cause,
                    refusal.Count,
                    refusal.Certificate is { } shown ? CertificateDetails.Of(shown) : null
                ))
            )
            .WithSummary("List recent refused handshakes and cut connections, newest first");
        IssueRoutes.Map(pki);
        InspectRoutes.Map(pki);
        TrustRoutes.Map(pki);
    }

    private static async ValueTask<object?> ApplyAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        try
        {
            var result = await next(context);
            if (!HttpMethods.IsGet(context.HttpContext.Request.Method))
            {
                await context.HttpContext.RequestServices.GetRequiredService<PkiWatch>().SyncAsync();
            }

            return result;
        }
        catch (PkiException refusal)
        {
            throw new FleetException(Refusal.Invalid, null, refusal.Message);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new StoreException($"The PKI folder cannot be used: {failure.Message}");
        }
    }

    private sealed record PkiView(IReadOnlyList<PkiAlarm> Alarms, IReadOnlyList<OwnView> Own);

    private sealed record OwnView(string Name, bool HasKey, CertificateDetails? Details);

    private sealed record ProfileView(string Name, JsonNode Profile);

    private sealed record RefusalView(
        DateTimeOffset Time,
        string? Peer,
        string Cause,
        long Count,
        CertificateDetails? Certificate
    );
}
