using System.Buffers.Text;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Sep2Server.Tests.Operating;

/// <summary>An OpenID Connect provider on loopback, which vouches for one user without asking.</summary>
internal sealed class MockProvider(WebApplication app) : IAsyncDisposable
{
    private readonly ECDsa _key = ECDsa.Create(ECCurve.NamedCurves.nistP256);

    public string[] Settings =>
        [
            $"--Admin:Oidc:Authority={Issuer}",
            "--Admin:Oidc:ClientId=console",
            "--Admin:Oidc:ClientSecret=s3cret",
            "--Admin:Oidc:Audience=api",
        ];

    private string Issuer => app.Urls.Single();

    public static async Task<MockProvider> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        var app = builder.Build();
        var provider = new MockProvider(app);
        provider.Map();
        await app.StartAsync();
        return provider;
    }

    public string Token(string audience, Dictionary<string, object> claims, ECDsa? key = null, int minutes = 60) =>
        new JsonWebTokenHandler().CreateToken(
            new SecurityTokenDescriptor
            {
                Issuer = Issuer,
                Audience = audience,
                Claims = new Dictionary<string, object>(claims) { ["sub"] = "u-1" },
                NotBefore = DateTime.UtcNow.AddHours(-2),
                Expires = DateTime.UtcNow.AddMinutes(minutes),
                SigningCredentials = new(
                    new ECDsaSecurityKey(key ?? _key) { KeyId = key is null ? "1" : "2" },
                    SecurityAlgorithms.EcdsaSha256
                )
                {
                    CryptoProviderFactory = new() { CacheSignatureProviders = false },
                },
            }
        );

    public async ValueTask DisposeAsync()
    {
        await app.DisposeAsync();
        _key.Dispose();
    }

    private void Map()
    {
        var point = _key.ExportParameters(false).Q;
        app.MapGet("/.well-known/openid-configuration", () => new
            {
                issuer = Issuer,
                authorization_endpoint = $"{Issuer}/authorize",
                token_endpoint = $"{Issuer}/token",
                jwks_uri = $"{Issuer}/keys",
            });
        app.MapGet("/keys", () => new
            {
                keys = new[]
                {
                    new
                    {
                        kty = "EC",
                        crv = "P-256",
                        kid = "1",
                        x = Base64Url.EncodeToString(point.X),
                        y = Base64Url.EncodeToString(point.Y),
                    },
                },
            });
        app.MapGet("/authorize", (HttpRequest request) =>
            Results.Redirect(
                $"{request.Query["redirect_uri"]}?state={request.Query["state"]}&code={request.Query["nonce"]}"
            )
        );
        app.MapPost("/token", async (HttpRequest request) => await request.ReadFormAsync() is var form
            && form["client_secret"] == "s3cret"
                ? Results.Json(
                    new
                    {
                        token_type = "Bearer",
                        access_token = "unused",
                        id_token = Token(
                            "console",
                            new()
                            {
                                ["nonce"] = $"{form["code"]}",
                                ["email"] = "night-shift@example.org",
                                ["email_verified"] = true,
                            }
                        ),
                    }
                )
                : Results.Unauthorized());
    }
}
