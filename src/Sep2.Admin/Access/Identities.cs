using System.Security.Claims;
using Microsoft.AspNetCore.Authentication;

namespace Sep2.Admin;

/// <summary>Finds out who sends a request. Tokens and users are looked up each time, so a revocation also ends a sign-in.</summary>
internal sealed class Identities(AccessIndex accessIndex, AdminToken first, AccessOptions options, TimeProvider clock)
{
    public const string CookieScheme = "console";
    public const string JwtScheme = "jwt";
    public const string ProviderScheme = "provider";

    private const string Bearer = "Bearer ";
    private const string TokenHash = "sep2-token";

    public static ClaimsPrincipal PrincipalOf(string secret) =>
        new(new ClaimsIdentity([new("sub", AdminToken.HashOf(secret)), new(TokenHash, "")], CookieScheme));

    public static bool UsesCookie(HttpRequest request) => request.Headers.Authorization.Count == 0;

    public async Task<Actor?> OfAsync(HttpContext http)
    {
        var header = http.Request.Headers.Authorization.ToString();
        if (UsesCookie(http.Request))
        {
            return
                (await http.AuthenticateAsync(CookieScheme))
                    is { Principal: { } signedIn, Properties.ExpiresUtc: var end }
                && end > clock.GetUtcNow()
                ? Of(http.User = signedIn)
                : null;
        }

        if (!header.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        return OfToken(AdminToken.HashOf(header[Bearer.Length..].Trim())) ?? await OfProviderTokenAsync(http);
    }

    private async Task<Actor?> OfProviderTokenAsync(HttpContext http)
    {
        if (options.Provider?.Audience is null)
        {
            return null;
        }

        var result = await http.AuthenticateAsync(JwtScheme);
        return result.Principal is { } vouched && result.Properties?.ExpiresUtc > clock.GetUtcNow()
            ? Of(Essentials(vouched))
            : null;
    }

    public Actor? Of(ClaimsPrincipal principal)
    {
        if (principal.HasClaim(TokenHash, ""))
        {
            return OfToken(principal.FindFirstValue("sub")!);
        }

        var name = principal.FindFirstValue("name")!;
        var claimed = principal.FindAll("role").Select(claim => Enum.Parse<Role>(claim.Value));
        return new($"user:{name}", accessIndex.FindUser(name) is { } listed ? [listed.Role] : [.. claimed]);
    }

    /// <summary>Of all that a provider says, only what the server uses. An address that it has not verified names nobody.</summary>
    public ClaimsPrincipal Essentials(ClaimsPrincipal vouched)
    {
        var provider = options.Provider!;
        var unverified =
            provider.NameClaim == "email"
            && !"true".Equals(vouched.FindFirstValue("email_verified"), StringComparison.OrdinalIgnoreCase);
        var subject = vouched.FindFirstValue("sub") ?? "";
        var name = (unverified ? null : vouched.FindFirstValue(provider.NameClaim)) ?? subject;
        var roles = Enum.GetValues<Role>()
            .Where(role => vouched.HasClaim(provider.RoleClaim, ApiJson.NameOf(role)))
            .Select(role => new Claim("role", $"{role}"));
        return new(new ClaimsIdentity([new("sub", subject), new("name", name), .. roles], CookieScheme));
    }

    private Actor? OfToken(string hash)
    {
        if (first.Hash == hash)
        {
            return new("admin", [Role.Admin]);
        }

        var token = accessIndex.TokensByHash.GetValueOrDefault(hash);
        return token is null || token.Expires <= clock.GetUtcNow() ? null : new($"token:{token.Id}", [token.Role]);
    }
}
