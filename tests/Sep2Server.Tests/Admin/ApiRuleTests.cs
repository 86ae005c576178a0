namespace Sep2Server.Tests.Admin;

public sealed class ApiRuleTests
{
    private const string Lfdi = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5";

    [Theory]
    [InlineData("/groups", """{"id": "g2", "primcy": 1}""", "primcy", "Did you mean 'primacy'?")]
    [InlineData("/groups", """{"id": "g2"}""", "primacy", "required")]
    [InlineData("/groups", """{"primacy": 256}""", "primacy", "0 to 255")]
    [InlineData("/groups", """{"primacy": "7"}""", "primacy", "whole number")]
    [InlineData("/groups", """{"id": "a/b", "primacy": 1}""", "id", "letters")]
    [InlineData("/groups", """{"id": 7, "primacy": 1}""", "id", "a string")]
    [InlineData("/groups", """{"primacy": 1, "parent": "nowhere"}""", "parent", "no group")]
    [InlineData("/groups", """{"primacy": 1, "primacy": 2}""", null, "not valid JSON")]
    [InlineData("/groups", """{"primacy": 1, "name": "\ud800"}""", null, "not valid JSON")]
    [InlineData("/groups", """{"primacy": 1, "pollRates": {"tim": 5}}""", "pollRates.tim", "'time'")]
    [InlineData("/groups", "[]", null, "an object")]
    [InlineData("/groups", "", null, "not valid JSON")]
    [InlineData("/groups?dryRun=true", """{"primacy": 1}""", "dryRun", "no parameter")]
    [InlineData("/devices", """{"sfdi": "167261211392"}""", "sfdi", "check digit")]
    [InlineData("/devices", """{"sfdi": "167261211391", "pin": 111116}""", "pin", "check digit")]
    [InlineData("/devices", """{"sfdi": "167261211391", "pin": -5}""", "pin", "")]
    [InlineData("/devices", """{"lfdi": "3E4F"}""", "lfdi", "40")]
    [InlineData("/devices", """{"certificate": "hello"}""", "certificate", "certificate")]
    [InlineData("/devices", """{"name": "nameless"}""", "lfdi", "needs")]
    [InlineData("/devices", """{"sfdi": "167261211391", "profile": "csip-aus"}""", "profile", "csip-aus-1.2")]
    [InlineData("/devices", """{"sfdi": "167261211391", "role": "device, aggregator"}""", "role", "one of")]
    [InlineData("/devices", """{"sfdi": "167261211391", "ratings": {"maxW": -1}}""", "ratings.maxW", "magnitude")]
    [InlineData("/devices", """{"sfdi": "167261211391", "ratings": {"maxKW": 1}}""", "ratings.maxKW", "'maxW'")]
    [InlineData("/devices", """{"sfdi": "167261211391", "groups": ["g", null]}""", "groups[1]", "a string")]
    [InlineData("/devices", """{"link": {"tunnel": {"gateway": "nope"}}}""", "link.tunnel.gateway", "")]
    [InlineData(
        "/devices",
        """{"link": {"tunnel": {"gateway": "ETST0000000001", "endpoint": "x"}}}""",
        "link.tunnel.endpoint",
        "default"
    )]
    [InlineData(
        "/controls",
        """{"durationSeconds": 9, "modes": {"connect": true}}""",
        "group",
        "a group, a device or both"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 0, "modes": {"connect": true}}""",
        "durationSeconds",
        "from 1"
    )]
    [InlineData("/controls", """{"group": "g", "durationSeconds": 9, "modes": {}}""", "modes", "at least one")]
    [InlineData("/controls", """{"group": "g", "durationSeconds": 9, "modes": []}""", "modes", "an object")]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"fixedW": 90}}""",
        "modes.fixedW",
        "'fixedWPct'"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"fixedWPct": 9000}}""",
        "modes.fixedWPct",
        "-100 to 100"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"expLimW": -1}}""",
        "modes.expLimW",
        "from 0"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"targetW": 1e99}}""",
        "modes.targetW",
        "a number"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"connect": null}}""",
        "modes.connect",
        "true or false"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "durationSeconds": 9, "modes": {"fixedPFInjectW": {"pf": 0.9}}}""",
        "modes.fixedPFInjectW.excitation",
        "required"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "start": "2030-01-15T13:00:00", "durationSeconds": 9, "modes": {"connect": true}}""",
        "start",
        "offset"
    )]
    [InlineData(
        "/controls",
        """{"group": "g", "start": "2030-01-15T11:00:00Z", "durationSeconds": 9, "modes": {"connect": true}}""",
        "start",
        "would have ended"
    )]
    [InlineData(
        "/controls",
        """[{"group": "g", "durationSeconds": 9, "modes": {"connect": true}}, {"group": "h", "durationSeconds": 9, "modes": {"connect": true}}]""",
        "[1].group",
        "no group"
    )]
    public async Task A_bad_body_gets_a_problem_that_names_the_field_and_changes_nothing(
        string path,
        string body,
        string? field,
        string cause
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);

        var detail = (await rig.Api.SendAsync("POST", path, body)).ExpectProblem(400, field);

        Assert.Contains(cause, detail, StringComparison.Ordinal);
        Assert.Single(await rig.Api.ItemsAsync("/audit"));
    }

    [Theory]
    [InlineData("/devices?limit=1001", 400, "limit")]
    [InlineData("/devices?limit=ten", 400, "limit")]
    [InlineData("/devices?cursor=%%%", 400, "cursor")]
    [InlineData("/controls?cursor=abcd", 400, "cursor")]
    [InlineData("/devices/pv/readings?quantity=kw", 400, "quantity")]
    [InlineData("/devices/pv/readings?form=2030-01-15T12:00:00Z", 400, "form")]
    [InlineData("/devices/pv/timeline?from=2030-01-15T12:00:00Z&to=2030-01-15T11:00:00Z", 400, "to")]
    [InlineData("/devices/nobody", 404, null)]
    [InlineData("/nothing", 404, null)]
    public async Task A_bad_query_or_path_gets_a_problem(string path, int status, string? field)
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");

        Assert.NotEmpty((await rig.Api.SendAsync("GET", path)).ExpectProblem(status, field));
    }

    [Theory]
    [InlineData(
        "/groups",
        """{"id": "x", "primacy": 7}""",
        """{"primacy": 7, "id": "x"}""",
        """{"id": "x", "primacy": 8}"""
    )]
    [InlineData(
        "/devices",
        $$"""{"id": "x", "lfdi": "{{Lfdi}}"}""",
        $$"""{ "lfdi":"{{Lfdi}}", "id":"x" }""",
        $$"""{"id": "x", "lfdi": "{{Lfdi}}", "pin": 111115}"""
    )]
    [InlineData(
        "/controls",
        """{"id": "x", "group": "g", "durationSeconds": 9, "modes": {"targetW": 5}}""",
        """{"id": "x", "group": "g", "durationSeconds": 9, "modes": {"targetW": 5.0}}""",
        """{"id": "x", "group": "g", "durationSeconds": 9, "modes": {"targetW": -5}}"""
    )]
    public async Task The_same_body_again_changes_nothing_and_another_is_a_conflict(
        string path,
        string first,
        string same,
        string other
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        var created = await rig.Api.CreateAsync(path, first);
        await rig.RestartAsync();
        rig.Pass(5);

        Assert.Equal($"{created}", $"{(await rig.Api.SendAsync("POST", path, same)).Expect(200)}");
        (await rig.Api.SendAsync("POST", path, other)).ExpectProblem(409, "id");
        Assert.Equal($"{created}", $"{await rig.Api.GetAsync($"{path}/x")}");
    }

    [Fact]
    public async Task Of_many_that_race_for_one_LFDI_exactly_one_wins()
    {
        await using var rig = await MemoryRig.StartAsync();

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(n => rig.Api.SendAsync("POST", "/devices", $$"""{"id": "d{{n}}", "lfdi": "{{Lfdi}}"}"""))
        );

        Assert.Equal(
            [(201, 1), (409, 19)],
            answers.CountBy(answer => answer.Status).Select(count => (count.Key, count.Value)).Order()
        );
    }

    [Fact]
    public async Task Every_route_but_the_health_checks_and_the_description_needs_the_token()
    {
        await using var rig = await MemoryRig.StartAsync();
        var description = JsonNode.Parse(await rig.Api.Http.GetStringAsync("http://localhost/api/v1/openapi.json"))!;
        var routes = description["paths"]!
            .AsObject()
            .SelectMany(path =>
                path.Value!.AsObject().Select(method => (Path: path.Key, Method: method.Key.ToUpperInvariant()))
            )
            .ToList();

        foreach (
            var ((path, method), token) in routes.SelectMany(route => new[] { (route, ""), (route, "Bearer wrong") })
        )
        {
            var request = new HttpRequestMessage(new(method), $"http://localhost{path}");
            request.Headers.TryAddWithoutValidation("Authorization", token);
            Assert.Equal(
                (path, path is "/healthz" or "/readyz" ? 200 : 401),
                (path, (await rig.Api.SendAsync(request)).Status)
            );
        }

        Assert.Contains(("/api/v1/controls/{id}/deliveries", "GET"), routes);
        Assert.Equal(
            "-100",
            $"{description["components"]!["schemas"]!["ModesJson"]!["properties"]!["fixedWPct"]!["minimum"]}"
        );
        Assert.DoesNotContain(rig.Log.Lines, line =>
            line.Contains(File.ReadAllText(rig.Folder["admin.token"]), StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task The_description_requires_only_what_an_answer_always_has()
    {
        await using var rig = await MemoryRig.StartAsync();
        var schemas = (await rig.Api.GetAsync("/openapi.json"))["components"]!["schemas"]!;
        IEnumerable<string> Required(string schema) =>
            schemas[schema]!["required"]!.AsArray().Select(name => (string)name!).Order();

        Assert.Equal(
            Required("Total"),
            (await rig.Api.GetAsync("/overview"))["fleet"]!["w"]!.AsObject().Select(field => field.Key).Order()
        );
        Assert.Equal(
            Required("ListingOfDeviceView"),
            (await rig.Api.GetAsync("/devices")).AsObject().Select(field => field.Key).Order()
        );
    }

    [Theory]
    [InlineData("/devices?", "id", 7)]
    [InlineData("/groups?", "id", 7)]
    [InlineData("/controls?", "id", 8)]
    [InlineData("/controls/all/deliveries?", "device", 7)]
    [InlineData("/devices/d0/readings?quantity=w&from=&to=&", "time", 7)]
    [InlineData("/devices/d0/timeline?from=2030-01-15T13:00:00+01:00&", "start", 7)]
    [InlineData("/audit?action=device.&", "id", 7)]
    [InlineData("/audit?action=device.&newestFirst=true&", "id", 7)]
    public async Task Pages_join_to_the_whole_list(string path, string key, int count)
    {
        await using var rig = await MemoryRig.StartAsync();
        for (var n = 0; n < 7; n++)
        {
            await rig.Api.GroupAsync($"g{n}", n);
            var device = await rig.RegisterAsync($"d{n}", """ "groups": ["g0"]""");
            await device.MirrorAsync(
                string.Concat(
                    Enumerable
                        .Range(0, 7)
                        .Select(hour => Documents.Reading("01", rig.Now - (hour * 2000), hour, Documents.Type()))
                )
            );
            await rig.Api.ControlAsync(
                $""" "device": "d0", "start": "{rig.In(n * 60)}" """,
                60,
                $""" "targetW": {n}"""
            );
        }

        await rig.Api.ControlAsync(""" "id": "all", "group": "g0" """, 60, """ "connect": true""");
        var paged = new List<string>();
        for (string? cursor = ""; cursor is not null; )
        {
            var page = await rig.Api.GetAsync($"{path}limit=3&cursor={cursor}");
            paged.AddRange(page["items"]!.AsArray().Select(item => $"{item![key]}"));
            cursor = (string?)page.AsObject().Single(field => field.Key == "next").Value;
        }

        Assert.Equal((await rig.Api.ItemsAsync(path)).Select(item => $"{item[key]}"), paged);
        Assert.Equal(count, paged.Distinct().Count());
    }
}
