using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2Server.Tests.Csip;

namespace Sep2Server.Tests.Release;

/// <summary>Every route of both route tables, with every method, as every kind of caller. <c>access.txt</c> holds the rules.</summary>
public sealed partial class AccessMatrixTests
{
    private static readonly string[] Verbs = ["GET", "HEAD", "PUT", "POST", "PATCH", "DELETE"];
    private static readonly string[] Roles = ["viewer", "operator", "pkiAdmin", "admin", "installer"];

    private readonly Dictionary<string, string> _rules = File.ReadLines(
            Repository.PathOf("tests/Sep2Server.Tests/Release/access.txt")
        )
        .Where(line => line is [not '#', ..])
        .Select(line => line.Split(' ', 2, StringSplitOptions.TrimEntries))
        .ToDictionary(words => words[1], words => words[0]);

    [Fact]
    public async Task Each_route_is_open_to_whom_its_rule_names_and_to_nobody_else()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed, "--Devices:Registration=in-band");
        var owner = await Furnished.DeviceAsync(rig);
        await rig.Api.CreateAsync(
            "/tariffs",
            """{"device": "pv", "currency": "AUD", "timeZone": "UTC", "dailyCharge": 1}"""
        );
        await HostedFiles.FileRig.OfferAsync(rig, """ "devices": ["pv"] """, content: [1]);
        await Events.EventRig.FurnishAsync(rig, owner, "feeder");
        using var receiver = new Receiver(rig);
        (await receiver.SubscribeAsync(owner, (await owner.EndDeviceAsync()).Href())).Expect(201);
        await rig.Api.CreateAsync("/devices", """{"id": "cls", "link": {"tunnel": {"gateway": "ETST0000000001"}}}""");
        Sep2Client[] peers =
        [
            rig.NewClient(),
            await rig.RegisterAsync("other", """ "groups": ["feeder"] """),
            await rig.RegisterAsync("agg", """ "role": "aggregator" """),
            rig.ClientBehind("ETST0000000001"),
            rig.ClientBehind("ETST0000000002"),
        ];
        var resources = await ResourcesAsync(
            owner,
            rig.Services.GetRequiredService<ResourceTree>().Root,
            "/sep2",
            "/sep2"
        );
        var routes = rig
            .Services.GetRequiredService<EndpointDataSource>()
            .Endpoints.OfType<RouteEndpoint>()
            .SelectMany(route =>
                (route.Metadata.GetMetadata<HttpMethodMetadata>()?.HttpMethods ?? ["GET"]).Select(method =>
                    $"{method} /{route.RoutePattern.RawText!.Trim('/')}"
                )
            )
            .ToList();
        Assert.Empty(routes.Concat(resources.Keys).Except(_rules.Keys));
        Assert.Empty(_rules.Keys.Except(routes.Concat(resources.Keys)));

        var before = await ContentAsync(owner);
        await TryResourcesAsync(resources, owner, peers);
        await TryRoutesAsync(rig, routes, [.. resources.Values], [owner, .. peers]);
        Assert.Equal(before, await ContentAsync(owner));
    }

    private static bool HasRole(string caller, string rule) =>
        caller == "admin" || rule.Split(',').Any(role => role == caller || (role == "viewer" && caller != "installer"));

    private static async Task<Dictionary<string, string>> ContentAsync(Sep2Client owner) =>
        (await Furnished.WalkAsync(owner)).ToDictionary(pair => pair.Key, pair => $"{pair.Value}");

    /// <summary>For each declared path, one of the owner's. Of a list's items, the last that has a path is taken.</summary>
    private static async Task<Dictionary<string, string>> ResourcesAsync(
        Sep2Client owner,
        Node node,
        string pattern,
        string href
    )
    {
        var found =
            pattern == "/sep2"
                ? new() { ["/sep2/dcap"] = "/sep2/dcap" }
                : new Dictionary<string, string> { [pattern] = href };
        foreach (var (segment, child) in node.Children)
        {
            var below = segment == "*" ? await ItemOfAsync(owner, href) : $"{href}/{segment}";
            (await ResourcesAsync(owner, child, $"{pattern}/{segment}", below))
                .ToList()
                .ForEach(pair => found.Add(pair.Key, pair.Value));
        }

        return found;
    }

    /// <summary>The owner speaks 2018, and so has no item in a list that only 2023 has.</summary>
    private static async Task<string> ItemOfAsync(Sep2Client owner, string list) =>
        list.Split('/')[^1] is "ad" or "pd" or "cmp"
            ? $"{list}/0"
            : (await owner.GetAsync($"{list}?l=255")).Elements().Last().Href();

    private async Task TryResourcesAsync(Dictionary<string, string> resources, Sep2Client owner, Sep2Client[] peers)
    {
        var secrets = resources
            .Where(pair => _rules[pair.Key] == "owner")
            .Select(pair => $"\"{pair.Value}\"")
            .Append($"{owner.Lfdi}")
            .ToList();
        foreach (var (pattern, href) in resources)
        {
            // What the owner reads there, or the first item of it, is what another would write to pose as the owner.
            var own = pattern.EndsWith("/content", StringComparison.Ordinal)
                ? new("File")
                : (await owner.SendAsync("GET", href)).Xml;
            var body =
                $"{(own.Name.LocalName.EndsWith("List", StringComparison.Ordinal) ? own.Elements().FirstOrDefault() ?? own : own)}";
            foreach (var (peer, method) in from peer in peers from method in Verbs select (peer, method))
            {
                var answer = await peer.SendAsync(method, href, method is "PUT" or "POST" ? body : null);
                int[] allowed =
                    _rules[pattern] == "owner" ? [403, 404]
                    : method is "GET" or "HEAD" ? [200]
                    : [400, 403, 405, 409];
                Assert.True(allowed.Contains(answer.Status), $"{method} {href} got {answer.Status}");
                Assert.DoesNotContain(secrets, secret =>
                    answer.Status == 200 && answer.Text.Contains(secret, StringComparison.OrdinalIgnoreCase)
                );
            }
        }
    }

    private async Task TryRoutesAsync(Rig rig, List<string> routes, List<string> resources, Sep2Client[] peers)
    {
        var tokens = new Dictionary<string, string?> { ["nobody"] = null, ["stranger"] = "sep2_unknown" };
        foreach (var role in Roles)
        {
            tokens[role] = (string?)
                (await rig.Api.CreateAsync("/tokens", $$"""{"id": "{{role}}", "role": "{{role}}"}"""))["token"];
        }

        foreach (
            var (pattern, method) in from pattern in routes
                .Select(route => route.Split(' ')[1])
                .Concat(resources)
                .Distinct()
            from method in Verbs
            select (pattern, method)
        )
        {
            var (path, rule) = (Parameter().Replace(pattern, "x"), _rules.GetValueOrDefault($"{method} {pattern}"));
            foreach (var (caller, token) in tokens)
            {
                using var request = new HttpRequestMessage(new(method), $"http://localhost{path}")
                {
                    Headers = { Authorization = token is null ? null : new("Bearer", token) },
                    Content = new StringContent("cut"),
                };
                using var response = await rig.Api.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
                var status = (int)response.StatusCode;
                var isKept =
                    status is 401 or 403
                    || (
                        status == 302
                        && response.Headers.Location!.OriginalString.StartsWith("/sign-in?", StringComparison.Ordinal)
                    );
                var isRight = rule is null
                    ? isKept
                        || status is 404 or 405
                        || routes.Exists(other =>
                            other.StartsWith($"{method} ", StringComparison.Ordinal)
                            && Regex.IsMatch($"{method} {path}", $"^{Parameter().Replace(other, "[^/]+")}$")
                        )
                    : isKept != (rule == "anyone" || (Roles.Contains(caller) && HasRole(caller, rule)));
                Assert.True(isRight && status != 500, $"{method} {pattern} as {caller} got {status}");
            }

            // Not even a token leads from the devices' side to the API.
            foreach (var peer in rule is null ? [] : peers)
            {
                (
                    await peer.SendAsync(method, path, adjust: request =>
                        request.Headers.Authorization = new("Bearer", tokens["admin"])
                    )
                ).Expect(404);
            }
        }
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();
}
