using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

internal sealed record VtnEventQuery : Paging
{
    public string? Vtn { get; init; }

    public VtnEventState? State { get; init; }

    /// <summary>The matching events, in order of arrival.</summary>
    public IEnumerable<VtnEventStatus> Of(IVtnDirectory directory) =>
        directory
            .Events.Where(status => Vtn is null || status.Vtn.Equals(Vtn, StringComparison.OrdinalIgnoreCase))
            .Where(status => State is null || status.State == State)
            .OrderBy(PositionOf, StringComparer.Ordinal);

    public static string PositionOf(VtnEventStatus status) =>
        $"{status.Received.UtcTicks:D19} {status.Vtn} {status.Id}";
}

internal static class VtnRoutes
{
    private const int MaxEchoLength = 1000;

    public static void Map(RouteGroupBuilder api)
    {
        var openAdr = api.MapGroup("/openadr").WithTags("OpenADR");
        openAdr
            .MapGet("/vtns", (Query<Paging> query, IVtnDirectory directory) =>
                query.Value.ById(directory.All, vtn => vtn.Name, vtn => vtn)
            )
            .WithSummary("List the OpenADR servers that are followed, and how things stand with each");
        openAdr
            .MapDelete("/vtns/{name}", ForgetAsync)
            .Produces(StatusCodes.Status204NoContent)
            .WithSummary("Withdraw the orders of a VTN that has left the settings, and forget its events");
        openAdr
            .MapGet("/events", (Query<VtnEventQuery> query, IVtnDirectory directory) =>
                query.Value.ById(query.Value.Of(directory), VtnEventQuery.PositionOf, status => status)
            )
            .WithSummary("List OpenADR events, each with what became of it");
    }

    /// <summary>A VTN calls these, and has none of the API's tokens.</summary>
    public static void MapWebhook(IEndpointRouteBuilder routes)
    {
        const string Webhook = "/openadr/{name}/notifications";
        routes.MapGet(Webhook, EchoAsync).AllowAnonymous();

        // The reference VTN sends its challenge here.
        routes.MapGet($"{Webhook}/echo", EchoAsync).AllowAnonymous();
        routes.MapPost(Webhook, NotifyAsync).AllowAnonymous();
    }

    private static async Task<IResult> ForgetAsync(string name, Actor actor, IVtnDirectory directory)
    {
        await directory.ForgetAsync(actor, name);
        return Results.NoContent();
    }

    private static (IVtnDirectory Directory, string Vtn) WebhookOf(HttpContext http)
    {
        var directory = http.RequestServices.GetRequiredService<IVtnDirectory>();
        var name = $"{http.Request.RouteValues["name"]}";
        return directory.HasWebhook(name)
            ? (directory, name)
            : throw FleetException.NotFound("VTN with a webhook", name[..Math.Min(name.Length, Id.MaxLength)]);
    }

    private static Task EchoAsync(HttpContext http)
    {
        WebhookOf(http);
        if (http.Request.Query["echo"] is not [{ Length: > 0 and <= MaxEchoLength } echo])
        {
            throw FleetException.Invalid("echo", $"Give echo once, with 1 to {MaxEchoLength} characters.");
        }

        // A stranger chooses this text, so no browser may take it for a page or a script.
        http.Response.Headers.XContentTypeOptions = "nosniff";
        return Results.Text(echo, "text/plain; charset=utf-8").ExecuteAsync(http);
    }

    /// <summary>The body is never read: a notification is only a reason to poll.</summary>
    private static async Task NotifyAsync(HttpContext http)
    {
        var (directory, vtn) = WebhookOf(http);
        var token =
            $"{http.Request.Headers.Authorization}".Split(' ', 2) is [var scheme, var rest]
            && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
                ? rest
                : "";
        if (!await directory.NotifyAsync(vtn, token))
        {
            http.Response.Headers.WWWAuthenticate = "Bearer";
            await Problems.WriteAsync(
                http,
                StatusCodes.Status401Unauthorized,
                null,
                "Send the subscription's bearer token."
            );
        }
    }
}
