using System.Xml.Linq;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.KeyManagement;
using Microsoft.AspNetCore.DataProtection.Repositories;
using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

/// <summary>Sets up the platform's cookies, anti-forgery, OpenID Connect and JWTs.</summary>
internal static class SignInServices
{
    public static IServiceCollection AddSignIn(this IServiceCollection services, AccessOptions options)
    {
        var first = services.Count;
        services
            .AddSingleton(options)
            .AddSingleton<Identities>()
            .AddSingleton<Gate>()
            .AddSingleton<SignInLimit>()
            .AddSingleton<StoredKeys>()
            .AddSingleton<AccessIndex>()
            .AddSingleton<SessionIndex>()
            .AddSingleton<SessionCommands>()
            .AddSingleton<AccessCommands>();
        services.AddDataProtection();

        // The cookies' keys are in the store. With a secret from outside it mixed in, a copy of the store cannot make a sign-in.
        services
            .AddOptions<DataProtectionOptions>()
            .Configure<AdminToken>((protection, token) => protection.ApplicationDiscriminator = token.Hash);

        // It would write a key at every first start, though most servers never see a browser.
        services
            .Skip(first)
            .Where(service => service.ServiceType == typeof(Microsoft.Extensions.Hosting.IHostedService))
            .ToList()
            .ForEach(service => services.Remove(service));
        services
            .AddOptions<KeyManagementOptions>()
            .Configure<StoredKeys>((keys, stored) => keys.XmlRepository = stored);
        services.AddAntiforgery(forgery =>
        {
            forgery.Cookie.Name = "sep2-form";
            forgery.Cookie.SameSite = SameSiteMode.Lax;
            forgery.Cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
            forgery.HeaderName = "Sep2-Form";
            forgery.FormFieldName = "form";
        });
        var schemes = services
            .AddAuthentication()
            .AddCookie(Identities.CookieScheme, cookie =>
                (cookie.Cookie.Name, cookie.ExpireTimeSpan, cookie.SlidingExpiration) = (
                    "sep2",
                    SessionCommands.Shift,
                    false
                )
            );
        if (options.Provider is { Audience: not null } issuer)
        {
            schemes.AddJwtBearer(Identities.JwtScheme, jwt =>
                (jwt.Authority, jwt.Audience, jwt.RequireHttpsMetadata, jwt.MapInboundClaims) = (
                    issuer.Authority.OriginalString,
                    issuer.Audience,
                    !issuer.Authority.IsLoopback,
                    false
                )
            );
        }

        if (options.Provider is { ClientId: not null } provider)
        {
            schemes.AddOpenIdConnect(Identities.ProviderScheme, oidc => Configure(oidc, provider));
        }

        return services;
    }

    private static void Configure(OpenIdConnectOptions oidc, IdentityProvider provider)
    {
        (oidc.Authority, oidc.ClientId, oidc.ClientSecret, oidc.RequireHttpsMetadata) = (
            provider.Authority.OriginalString,
            provider.ClientId,
            provider.ClientSecret,
            !provider.Authority.IsLoopback
        );
        (oidc.ResponseType, oidc.ResponseMode, oidc.SignInScheme, oidc.CallbackPath, oidc.MapInboundClaims) = (
            "code",
            "query",
            Identities.CookieScheme,
            "/sign-in/done",
            false
        );

        // By default, any site's link to /signout-oidc would take the cookie away, and leave its session open.
        oidc.RemoteSignOutPath = PathString.Empty;
        oidc.SignedOutCallbackPath = PathString.Empty;
        oidc.Scope.Add("email");
        oidc.GetClaimsFromUserInfoEndpoint = provider.ReadsUserInfo;
        oidc.ClaimActions.Clear();
        oidc.Events.OnUserInformationReceived = received =>
        {
            received.Principal!.Identities.First().AddMissing(received.User.RootElement);
            return Task.CompletedTask;
        };

        // The answer comes as a plain GET, so these need not be open to other sites, and work on loopback without TLS.
        foreach (var cookie in new[] { oidc.CorrelationCookie, oidc.NonceCookie })
        {
            (cookie.SameSite, cookie.SecurePolicy) = (SameSiteMode.Lax, CookieSecurePolicy.SameAsRequest);
        }

        oidc.Events.OnTicketReceived = SignInRoutes.AdmitAsync;
        oidc.Events.OnRemoteFailure = SignInRoutes.ExplainAsync;
    }

    private sealed class StoredKeys(AccessIndex accessIndex, FleetWriter writer) : IXmlRepository
    {
        public IReadOnlyCollection<XElement> GetAllElements() =>
            [.. accessIndex.CookieKeys.Select(key => XElement.Parse(key.Xml))];

        // The platform's interface blocks. It makes a key every 90 days.
        public void StoreElement(XElement element, string friendlyName) =>
            writer
                .CommitAsync(AuditTrail.Server, change => change.Put(new CookieKey(Key.New(), element.ToString())))
                .GetAwaiter()
                .GetResult();
    }
}
