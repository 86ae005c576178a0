namespace Sep2Server.Tests.SignIn;

public sealed class ProviderTests(OidcProvider provider) : IClassFixture<OidcProvider>
{
    private const string Keycloak = """
        {
          "u-1": {"email": "Shift@example.org", "email_verified": true, "realm_access": {"roles": ["offline_access", "operator"]}},
          "derms": {"realm_access": {"roles": ["operator"]}}
        }
        """;
    private const string RealmRoles = "--Admin:Oidc:RoleClaim=realm_access.roles";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Removing_a_listed_user_ends_their_session_for_good(bool onPostgres)
    {
        using var schema = new ScratchSchema();
        string[] storage = onPostgres ? [$"--Storage:Postgres={schema.ConnectionString}"] : [];
        await using var rig = await SocketRig.StartAsync([
            .. await provider.ServeAsync(Keycloak),
            RealmRoles,
            .. storage,
        ]);
        using var user = new Visitor(rig);
        await rig.Api.PutAsync("/users", """{"name": "shift@example.org", "role": "viewer"}""");

        Assert.Equal(new($"{Visitor.PublicUrl}/"), (await user.SignInAtProviderAsync("u-1")).Url);
        Assert.All(user.SetCookies, cookie => Assert.Contains("; secure", cookie, StringComparison.Ordinal));
        await rig.RestartAsync();
        Assert.Equal("user:Shift@example.org: viewer", await user.WhoAsync());

        (await rig.Api.SendAsync("DELETE", "/users?name=shift@example.org")).Expect(204);
        Assert.Equal("401", await user.WhoAsync());
        await rig.Api.PutAsync("/users", """{"name": "shift@example.org", "role": "viewer"}""");
        await rig.RestartAsync();
        Assert.Equal("401", await user.WhoAsync());
    }

    [Theory]
    [InlineData("/signout-oidc")]
    [InlineData("/signout-callback-oidc")]
    public async Task A_link_to_the_platform_s_own_sign_out_routes_signs_nobody_out(string path)
    {
        await using var rig = await SocketRig.StartAsync([.. await provider.ServeAsync(Keycloak), RealmRoles]);
        using var user = new Visitor(rig);
        await user.SignInAtProviderAsync("u-1");

        var answer = await user.GetAsync(path);

        Assert.Equal("user:Shift@example.org: operator", await user.WhoAsync());
        Assert.Equal(404, answer.Status);
    }

    [Fact]
    public async Task A_barred_user_is_kept_out_whatever_the_provider_claims()
    {
        await using var rig = await SocketRig.StartAsync([.. await provider.ServeAsync(Keycloak), RealmRoles]);
        using var user = new Visitor(rig);
        await user.SignInAtProviderAsync("u-1");
        using var copy = user.CopyAt(rig);
        var jwt = await provider.IssueJwtAsync();
        var derms = new Api(rig.Api.Http, () => jwt);
        Assert.Equal("user:Shift@example.org: operator", await copy.WhoAsync());
        await derms.GroupAsync("feeder", 7);

        await rig.Api.PutAsync("/users/barred", """{"name": "SHIFT@example.org", "reason": "Has left"}""");
        await rig.Api.PutAsync("/users/barred", """{"name": "derms"}""");
        await rig.Api.PutAsync("/users", """{"name": "shift@example.org", "role": "admin"}""");
        (await rig.Api.SendAsync("PUT", "/users/barred", """{"name": " "}""")).ExpectProblem(400, "name");
        await rig.RestartAsync();

        Assert.Equal("401", await user.WhoAsync());
        (await derms.SendAsync("GET", "/groups")).Expect(401);
        Assert.Equal(
            ["derms", "shift@example.org"],
            (await rig.Api.ItemsAsync("/users/barred")).Select(item => $"{item["name"]}")
        );
        Assert.Contains("who is barred here", (await user.SignInAtProviderAsync("u-1")).Html);
        await provider.ServeAsync(Keycloak.Replace("Shift@", "new@", StringComparison.Ordinal));
        Assert.Contains("new@example.org, who is barred here", (await user.SignInAtProviderAsync("u-1")).Html);

        (await rig.Api.SendAsync("DELETE", "/users/barred?name=shift@example.org")).Expect(204);
        (await rig.Api.SendAsync("DELETE", "/users/barred?name=shift@example.org")).Expect(404);
        Assert.Equal("401", await copy.WhoAsync());
        await user.SignInAtProviderAsync("u-1");
        Assert.Equal("user:new@example.org: operator", await user.WhoAsync());
        Assert.Equal(
            ["bar.set", "bar.set", "bar.lifted"],
            (await rig.Api.ItemsAsync("/audit?action=bar.")).Select(entry => $"{entry["action"]}")
        );
    }

    [Theory]
    [InlineData("https://example.org/roles", "user:u-2: viewer, operator", true)]
    [InlineData("resource_access.sep2.example.org.roles", "user:u-2: pkiAdmin", false)]
    public async Task Roles_are_found_by_a_path_whose_names_may_hold_dots(
        string path,
        string expected,
        bool fullIdToken
    )
    {
        const string Accounts = """
            {"u-2": {
              "roles": ["admin"],
              "https://example.org/roles": ["viewer", "operator"],
              "resource_access": {"other": {"roles": ["admin"]}, "sep2.example.org": {"roles": ["pkiAdmin"]}}
            }}
            """;
        await using var rig = await SocketRig.StartAsync([
            .. await provider.ServeAsync(Accounts, fullIdToken),
            $"--Admin:Oidc:RoleClaim={path}",
            $"--Admin:Oidc:UserInfo={!fullIdToken}",
        ]);
        using var user = new Visitor(rig);

        await user.SignInAtProviderAsync("u-2");

        Assert.Equal(expected, await user.WhoAsync());
    }

    [Fact]
    public async Task Without_email_verified_a_user_is_told_so_and_another_claim_can_name_them()
    {
        const string Entra = """{"u-3": {"email": "boss@example.org", "oid": "0b1c-77", "roles": []}}""";
        await using var rig = await SocketRig.StartAsync(await provider.ServeAsync(Entra));
        using var user = new Visitor(rig);
        await rig.Api.PutAsync("/users", """{"name": "boss@example.org", "role": "admin"}""");
        await rig.Api.PutAsync("/users", """{"name": "0b1c-77", "role": "viewer"}""");

        var refusal = await user.SignInAtProviderAsync("u-3");
        Assert.Equal(403, refusal.Status);
        Assert.Contains("knows you as u-3, who has no role here", refusal.Html);
        Assert.Contains("verified the address boss@example.org", refusal.Html);

        rig.Arguments.Add("--Admin:Oidc:NameClaim=oid");
        await rig.RestartAsync();
        await user.SignInAtProviderAsync("u-3");
        Assert.Equal("user:0b1c-77: viewer", await user.WhoAsync());

        rig.Arguments.Add("--Admin:Oidc:ClientSecret=wrong");
        await rig.RestartAsync();
        var failure = await user.GetAsync("/sign-in/provider");
        Assert.Equal(502, failure.Status);
        Assert.Contains("invalid_client", failure.Html);
    }
}
