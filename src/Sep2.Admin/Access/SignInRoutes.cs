using System.Net;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Authentication;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin.Pages;

namespace Sep2.Admin;

internal static class SignInRoutes
{
    /// <summary>Anybody may send it.</summary>
    private const int MaxFormBytes = 16 * 1024;

    public static void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/sign-in", http => ShowAsync(http, StatusCodes.Status200OK, null)).AllowAnonymous();
        routes.MapPost("/sign-in", WithTokenAsync).AllowAnonymous();
        routes.MapGet("/sign-in/provider", WithProviderAsync).AllowAnonymous();
        routes.MapPost("/sign-out", async http =>
        {
            await http.SignOutAsync(Identities.CookieScheme);
            http.Response.Redirect("/sign-in");
        });
    }

    /// <summary>Lets in whom the provider vouches for, if they have a role.</summary>
    public static async Task AdmitAsync(TicketReceivedContext context)
    {
        var identities = context.HttpContext.RequestServices.GetRequiredService<Identities>();
        var actor = identities.Of(context.Principal = identities.Essentials(context.Principal!))!;
        if (actor.May(Role.Viewer))
        {
            await AuditAsync(context.HttpContext, actor, "user.signedIn");
            return;
        }

        context.HandleResponse();
        await ShowAsync(
            context.HttpContext,
            StatusCodes.Status403Forbidden,
            $"The provider knows you as {actor.Name[5..]}, who has no role here. Ask an admin to add you."
        );
    }

    public static Task ExplainAsync(RemoteFailureContext context)
    {
        context.HandleResponse();
        return ShowAsync(
            context.HttpContext,
            StatusCodes.Status401Unauthorized,
            $"The sign-in at the provider failed. {context.Failure?.Message}"
        );
    }

    private static async Task WithProviderAsync(HttpContext http)
    {
        try
        {
            await http.ChallengeAsync(Identities.ProviderScheme, new() { RedirectUri = Destination(http) });
        }
        catch (InvalidOperationException failure)
        {
            var cause = http.RequestServices.GetRequiredService<AccessOptions>().Provider?.ClientId is null
                ? "None is set up."
                : failure.GetBaseException().Message;
            await ShowAsync(http, StatusCodes.Status502BadGateway, $"The identity provider cannot be reached. {cause}");
        }
    }

    private static async Task WithTokenAsync(HttpContext http)
    {
        var (services, address) = (http.RequestServices, AddressOf(http));
        var limit = services.GetRequiredService<SignInLimit>();
        if (limit.Bars(address))
        {
            http.Response.Headers.RetryAfter = $"{SignInLimit.Window.TotalSeconds}";
            await ShowAsync(
                http,
                StatusCodes.Status429TooManyRequests,
                $"{SignInLimit.MaxFailures} sign-ins from your address have failed. Wait {SignInLimit.Window.TotalMinutes} minutes."
            );
            return;
        }

        if (http.Request.ContentLength is not <= MaxFormBytes)
        {
            await ShowAsync(
                http,
                StatusCodes.Status413PayloadTooLarge,
                $"A sign-in states its length, which is at most {MaxFormBytes} bytes."
            );
            return;
        }

        // The page's form was made for nobody, whoever is signed in.
        http.User = new(new System.Security.Claims.ClaimsIdentity());
        if (
            !http.Request.HasFormContentType
            || !await services.GetRequiredService<IAntiforgery>().IsRequestValidAsync(http)
        )
        {
            await ShowAsync(http, StatusCodes.Status400BadRequest, "The page was out of date. Try again.");
            return;
        }

        var principal = Identities.PrincipalOf((await http.Request.ReadFormAsync())["token"].ToString().Trim());
        if (services.GetRequiredService<Identities>().Of(principal) is not { } actor)
        {
            if (limit.Fail(address))
            {
                await AuditAsync(http, AuditTrail.Server, "user.barred");
            }

            await ShowAsync(http, StatusCodes.Status401Unauthorized, "This token is unknown, revoked or expired.");
            return;
        }

        await AuditAsync(http, actor, "user.signedIn");
        await http.SignInAsync(Identities.CookieScheme, principal);
        http.Response.Redirect(Destination(http));
    }

    private static IPAddress AddressOf(HttpContext http) => http.Connection.RemoteIpAddress ?? IPAddress.None;

    // Only a path of this server, so that a link cannot send somebody elsewhere after signing in.
    private static string Destination(HttpContext http) =>
        http.Request.Query["then"].ToString() is ['/', not ('/' or '\\'), ..] path
        && path.All(character => character is > ' ' and <= '~')
            ? path
            : "/";

    private static Task AuditAsync(HttpContext http, string actor, string action) =>
        http
            .RequestServices.GetRequiredService<FleetWriter>()
            .CommitAsync(actor, change => change.Audit(new(action, $"from {AddressOf(http)}")));

    private static Task ShowAsync(HttpContext http, int status, string? fault)
    {
        http.User = new(new System.Security.Claims.ClaimsIdentity());
        return ConsolePage.RenderAsync<SignIn>(
            http,
            status,
            new() { [nameof(SignIn.Fault)] = fault, [nameof(SignIn.Then)] = Destination(http) }
        );
    }
}
