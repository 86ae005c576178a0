using System.Security.Cryptography;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.DataProtection;

namespace Sep2Server.Tests.Operating;

public sealed partial class AccessTests
{
    [Fact]
    public async Task A_token_is_named_in_the_trail_and_ends_when_it_is_revoked_or_expires()
    {
        await using var rig = await MemoryRig.StartAsync();
        var secret = (string)
            (await rig.Api.CreateAsync("/tokens", """{"id": "derms", "role": "operator"}"""))["token"]!;
        var brief = (string)
            (
                await rig.Api.CreateAsync(
                    "/tokens",
                    $$"""{"id": "brief", "role": "viewer", "expires": "{{rig.In(60)}}"}"""
                )
            )["token"]!;
        var (derms, visitor) = (new Api(rig.Api.Http, () => secret), new Api(rig.Api.Http, () => brief));

        await derms.GroupAsync("feeder-7", 7);
        Assert.Equal("token:derms", (string?)Assert.Single(await visitor.ItemsAsync("/audit?group=feeder-7"))["actor"]);
        Assert.Contains(
            "role operator",
            (await visitor.SendAsync("DELETE", "/groups/feeder-7")).ExpectProblem(403, null),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(
            secret,
            $"{await rig.Api.GetAsync("/tokens")}{await rig.Api.GetAsync("/audit")}{string.Concat(rig.Log.Lines)}",
            StringComparison.Ordinal
        );

        await rig.RestartAsync();
        using var events = await derms.ListenAsync();
        (await rig.Api.SendAsync("DELETE", "/tokens/derms")).Expect(204);
        rig.Pass(60);
        (await derms.SendAsync("GET", "/groups")).Expect(401);
        (await visitor.SendAsync("GET", "/groups")).Expect(401);
        await Assert.ThrowsAsync<EndOfStreamException>(() => events.NextAsync("token.revoked"));
    }

    [Fact]
    public async Task A_jwt_counts_only_with_our_audience_the_providers_key_and_time_left()
    {
        await using var provider = await MockProvider.StartAsync();
        await using var rig = await MemoryRig.StartAsync(provider.Settings);
        using var otherKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (claims, minutes) = (
            new Dictionary<string, object> { ["roles"] = "operator", ["email"] = "boss@example.org" },
            (int)(rig.Clock.GetUtcNow() - DateTimeOffset.UtcNow).TotalMinutes
        );
        Task<JsonAnswer> AskAsync(string jwt) => new Api(rig.Api.Http, () => jwt).SendAsync("GET", "/me");

        // The address is not verified, so it names nobody.
        Assert.Equal(
            """{"name":"user:u-1","roles":["operator"]}""",
            (await AskAsync(provider.Token("api", claims, minutes: minutes + 60))).Expect(200).ToJsonString()
        );
        (await AskAsync(provider.Token("console", claims, minutes: minutes + 60))).Expect(401);
        (await AskAsync(provider.Token("api", claims, otherKey, minutes + 60))).Expect(401);
        (await AskAsync(provider.Token("api", claims, minutes: minutes - 60))).Expect(401);
        (await AskAsync(provider.Token("api", [], minutes: minutes + 60))).Expect(403);
    }

    [Fact]
    public async Task A_sign_in_needs_our_host_our_form_and_few_failures()
    {
        await using var rig = await SocketRig.StartAsync("--Admin:Hosts:0=console.example.org");
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://{rig.AddressOf("Admin:Listen")}"),
        };
        var token = await File.ReadAllTextAsync(rig.Folder["admin.token"]);
        async Task<string> FormAsync(string page) =>
            FormToken().Match(await browser.GetStringAsync(page)).Groups[1].Value;
        async Task<int> StatusAsync(HttpRequestMessage request) => (int)(await browser.SendAsync(request)).StatusCode;
        Task<HttpResponseMessage> SignInAsync(string secret, string form) =>
            browser.PostAsync(
                "/sign-in?then=//127.0.0.1:1/",
                new FormUrlEncodedContent([new("token", secret), new("form", form)])
            );
        HttpRequestMessage NewGroup(string form) =>
            new(HttpMethod.Post, "/api/v1/groups")
            {
                Content = new StringContent("""{"primacy": 1}"""),
                Headers = { { "Sep2-Form", form } },
            };

        Assert.Equal(
            421,
            await StatusAsync(new(HttpMethod.Get, "/sign-in") { Headers = { Host = "rebound.example.org" } })
        );
        Assert.Equal(
            200,
            await StatusAsync(new(HttpMethod.Get, "/healthz") { Headers = { Host = "console.example.org" } })
        );
        var anonymous = await FormAsync("/sign-in");
        Assert.Equal(HttpStatusCode.BadRequest, (await SignInAsync(token, "")).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await SignInAsync(new string('x', 16_000), "")).StatusCode);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await SignInAsync(new string('x', 16_384), "")).StatusCode);
        for (var failure = 0; failure < 10; failure++)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await SignInAsync("wrong", anonymous)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.TooManyRequests, (await SignInAsync(token, anonymous)).StatusCode);
        rig.Pass(300);
        var landed = await SignInAsync(token, anonymous);
        Assert.Equal((HttpStatusCode.OK, browser.BaseAddress), (landed.StatusCode, landed.RequestMessage!.RequestUri));
        Assert.StartsWith(
            "default-src 'none'; script-src 'self';",
            landed.Headers.GetValues("Content-Security-Policy").Single(),
            StringComparison.Ordinal
        );

        Assert.Equal(403, await StatusAsync(NewGroup(anonymous)));
        Assert.Equal(201, await StatusAsync(NewGroup(await FormAsync("/"))));
        rig.Pass(12 * 3600);
        Assert.Equal(401, await StatusAsync(new(HttpMethod.Get, "/api/v1/groups")));
    }

    [Fact]
    public async Task The_store_alone_is_not_enough_to_make_a_cookie()
    {
        await using var rig = await MemoryRig.StartAsync();
        IDataProtector Protector() => rig.Services.GetDataProtector("test");
        var cookie = Protector().Protect("admin");

        await rig.RestartAsync();
        Assert.Equal("admin", Protector().Unprotect(cookie));
        File.Delete(rig.Folder["admin.token"]);
        await rig.RestartAsync();
        Assert.Throws<CryptographicException>(() => Protector().Unprotect(cookie));
    }

    [GeneratedRegex("name=\"form-token\" content=\"([^\"]+)")]
    private static partial Regex FormToken();
}
