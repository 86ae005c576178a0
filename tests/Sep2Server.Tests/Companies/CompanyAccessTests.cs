using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing;
using Sep2.Fleet;
using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Companies;

/// <summary>Every route and page as a company, on a server where another company and a grid operator are at work.</summary>
public sealed partial class CompanyAccessTests : IDisposable
{
    private const string ServerWide = "This concerns the whole server";

    // Each names something of the party NAME where a request can. A route's path is tried with every party too.
    private static readonly (string Request, string? Body)[] Attempts =
    [
        ("POST /devices", """{"id": "new", "lfdi": "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5", "groups": ["NAME"]}"""),
        ("POST /devices/import", "id,lfdi,groups\nnew,3E4F45AB31EDFE5B67E343E5E4562E31984E23E5,NAME"),
        ("PATCH /devices/alpha-ess", """{"groups": ["alpha", "NAME-east"]}"""),
        ("POST /devices/change", """{"devices": ["NAME-pv"], "enabled": false}"""),
        ("POST /devices/change", """{"filter": {"group": "NAME"}, "enabled": false}"""),
        ("POST /devices/change", """{"devices": ["alpha-ess"], "addGroups": ["NAME"]}"""),
        ("PATCH /devices/alpha-ess", """{"aggregator": "NAME-pv"}"""),
        ("POST /groups", """{"id": "new", "primacy": 40, "parent": "NAME"}"""),
        ("PATCH /groups/alpha-west", """{"parent": "NAME"}"""),
        ("POST /controls", """{"group": "NAME", "durationSeconds": 60, "modes": {"connect": false}}"""),
        ("POST /controls?dryRun=true", """{"device": "NAME-pv", "durationSeconds": 60, "modes": {"connect": false}}"""),
        ("POST /controls/cancel", """{"group": "NAME"}"""),
        ("POST /controls/cancel", """{"device": "NAME-pv"}"""),
        ("POST /schedules", """{"group": "NAME", "valuesW": [0]}"""),
        ("POST /schedules?dryRun=true", """{"group": "alpha", "valuesW": [0], "meritOrder": ["NAME-pv"]}"""),
        ("POST /schedules/import?group=NAME", "start,power (kW)\n2030-01-15T13:00:00Z,1\n2030-01-15T13:15:00Z,1"),
        (
            "POST /envelopes",
            """{"start": "2030-01-15T13:00:00Z", "intervalSeconds": 60, "sites": [{"device": "NAME-pv", "expLimW": [0]}]}"""
        ),
        (
            "POST /envelopes/import",
            "device,start,expLimW\nNAME-pv,2030-01-15T13:00:00Z,0\nNAME-pv,2030-01-15T13:05:00Z,0"
        ),
        ("POST /alarms/acknowledge", """{"group": "NAME"}"""),
        ("POST /alarms/acknowledge", """{"device": "NAME-pv"}"""),
    ];

    private static readonly string[] Filters =
    [
        "",
        "group=NAME",
        "device=NAME-pv",
        "control=NAME-limit",
        "actor=token:NAME-admin",
        "search=NAME",
        "state=all",
        "shares=true",
    ];

    private readonly ScratchSchema _schema = new();

    public void Dispose() => _schema.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Two_companies_work_under_a_binding_limit_and_neither_finds_a_trace_of_the_other(bool postgres)
    {
        await using var receiver = await WebhookReceiver.StartAsync();
        await using var rig = await CompanyRig.StartAsync(
            postgres ? [$"--Storage:Postgres={_schema.ConnectionString}"] : []
        );
        await BeatAsync(rig);

        var companies = await FurnishAsync(rig, receiver);
        var waiting = companies.Keys.ToHashSet();
        while (waiting.Count > 0)
        {
            var post = await receiver.NextAsync();
            AssertNoTrace(post.Target[1..], "its webhook", post.Body);
            waiting.RemoveWhere(own => post.Body.Contains($"{own}-last", StringComparison.Ordinal));
        }

        await rig.RestartAsync();
        foreach (var (own, api) in companies)
        {
            var now = await api.NowAsync($"{own}-pv");
            Assert.Equal((30, 3000), ((int)now["modes"]!["maxLimWPct"]!, (int)now["modes"]!["targetW"]!));
            FeedRig.AssertJson(
                """{"kind": "control", "binding": true, "foreign": true}""",
                now["sources"]!["maxLimWPct"]
            );
            FeedRig.AssertJson(
                """[{"deviceCount": 2, "kind": "foreign"}]""",
                (await api.GetAsync($"/controls/{own}-limit"))["overriddenBy"]
            );
            Assert.Equal($"{own}-ess {own}-pv", await api.IdsAsync("/devices"));
            Assert.Equal($"{own} {own}-east {own}-west", await api.IdsAsync("/groups"));
            Assert.Equal("notComplying overVoltage", await api.IdsAsync("/alarms", "name"));
            Assert.Equal(2, (int)(await api.GetAsync("/overview"))["fleet"]!["members"]!);
            Assert.Contains("state=\"offline\"} 1", await api.TextAsync("GET", "/metrics"), StringComparison.Ordinal);
            Assert.Superset(
                new HashSet<string> { "reading", "delivery", "alarm", "report", "audit" },
                (await api.IdsAsync("/feed?limit=1000", "type")).Split(' ').ToHashSet()
            );

            foreach (var path in await ReadPathsAsync(rig, own))
            {
                var answer = await api.TextAsync("GET", path);
                Assert.True(
                    answer.StartsWith("200", StringComparison.Ordinal)
                        || answer.Contains(ServerWide, StringComparison.Ordinal),
                    $"{path}: {answer}"
                );
                AssertNoTrace(own, path, answer);
            }

            await ReadStreamsAsync(api, own);
        }
    }

    [Fact]
    public async Task Every_route_answers_for_another_companys_ids_as_for_ids_that_do_not_exist()
    {
        await using var receiver = await WebhookReceiver.StartAsync();
        await using var rig = await CompanyRig.StartAsync();
        var alpha = (await FurnishAsync(rig, receiver))["alpha"];
        var alarm = (string)(await rig.Api.ItemsAsync("/alarms?device=beta-pv"))[0]["id"]!;
        var noAlarm = $"{alarm[..17]}000000000000";

        // The server audits the start of a control and the like in the background.
        async Task<List<string>> AuditedAsync() =>
            [
                .. (await rig.Api.ItemsAsync("/audit?limit=1000"))
                    .Where(entry => $"{entry["actor"]}" != "server")
                    .Select(entry => $"{entry["actor"]} {entry["action"]} {entry["hash"]}"),
            ];
        var audited = await AuditedAsync();

        var attempts = Attempts
            .Select(attempt =>
                (Request: attempt.Request.Replace(" /", " /api/v1/", StringComparison.Ordinal), attempt.Body)
            )
            .ToList();
        foreach (var (method, pattern) in RoutesOf(rig))
        {
            var path = PathOf(pattern, "NAME", "ALARM");
            attempts.AddRange(
                method == "GET"
                    ? Filters
                        .Where(filter => filter.Length == 0 || !NamesAParty(path))
                        .Select(filter => ($"GET {WithQuery(path, filter)}", (string?)null))
                    :
                    [
                        (
                            $"{method} {path}",
                            pattern.EndsWith("default-control", StringComparison.Ordinal) ? """{"modes": {}}""" : "{}"
                        ),
                    ]
            );
        }

        foreach (var (request, body) in attempts.Where(attempt => NamesAParty(attempt.Request + attempt.Body)))
        {
            async Task<string> AnswerForAsync(string party, string alarmId)
            {
                string Fill(string text) =>
                    text.Replace("NAME", party, StringComparison.Ordinal)
                        .Replace("ALARM", alarmId, StringComparison.Ordinal);
                var answer = await alpha.TextAsync(
                    request.Split(' ')[0],
                    Fill(request.Split(' ')[1]),
                    body is null ? null : Fill(body)
                );
                return FormToken()
                    .Replace(answer, "")
                    .Replace(party, "NAME", StringComparison.Ordinal)
                    .Replace(alarmId, "ALARM", StringComparison.Ordinal);
            }

            var (foreign, missing) = (await AnswerForAsync("beta", alarm), await AnswerForAsync("gamma", noAlarm));
            Assert.True(foreign == missing && foreign[0] != '5', $"{request} {body}\n{foreign}\n{missing}");
        }

        Assert.NotEmpty(audited);
        Assert.Equal(audited, await AuditedAsync());
    }

    [Fact]
    public async Task Exactly_the_routes_that_the_manual_lists_are_refused_to_a_company()
    {
        await using var rig = await CompanyRig.StartAsync();
        var alpha = await rig.CompanyAsync("alpha", "admin");
        var manual = File.ReadAllText(Repository.PathOf("docs/guides/companies.md"))
            .Split("## What is refused")[1]
            .Split("\n## ")[0];
        var listed = RouteInManual()
            .Matches(manual)
            .Select(match => (Method: match.Groups[1].Value, Start: match.Groups[2].Value))
            .ToList();

        foreach (var (method, pattern) in RoutesOf(rig))
        {
            var path = pattern.Replace("/api/v1", "", StringComparison.Ordinal);
            var isListed = listed.Exists(route =>
                (route.Method.Length == 0 || route.Method == method)
                && $"{path}/".StartsWith($"{route.Start}/", StringComparison.Ordinal)
            );
            var answer = await alpha.TextAsync(method, PathOf(pattern, "gamma", "gamma"), "{}");
            Assert.True(
                isListed == answer.Contains(ServerWide, StringComparison.Ordinal),
                $"{method} {pattern}: {answer}"
            );
        }
    }

    /// <summary>A node of a cluster sends webhooks and judges only while its heartbeat is fresh.</summary>
    private static Task BeatAsync(Rig rig) =>
        rig.Arguments.Exists(setting => setting.StartsWith("--Storage:Postgres", StringComparison.Ordinal))
            ? FeedRig.BeatAsync(rig)
            : Task.CompletedTask;

    private static bool NamesAParty(string text) =>
        text.Contains("NAME", StringComparison.Ordinal) || text.Contains("ALARM", StringComparison.Ordinal);

    private static async Task<Dictionary<string, Api>> FurnishAsync(MemoryRig rig, WebhookReceiver receiver)
    {
        var (companies, plants) = (new Dictionary<string, Api>(), new Dictionary<string, Sep2Client>());
        foreach (var name in new[] { "alpha", "beta" })
        {
            companies[name] = await rig.CompanyAsync(name, "admin", """, "mayBind": true""");
            plants[name] = await rig.PlantAsync(name);
            await rig.WorkAsync(name, companies[name], plants[name], receiver.Url);
        }

        var dso = await rig.TokenAsync("dso", "operator", """ "expires": null""");
        await dso.ControlAsync(
            """ "id": "dso-all", "group": "dso-top", "binding": true, "description": "dso overload" """,
            3600,
            """ "maxLimWPct": 30"""
        );
        await dso.ControlAsync(
            """ "id": "dso-one", "group": "alpha", "binding": true """,
            3600,
            """ "maxLimWPct": 90"""
        );
        await dso.ControlAsync(""" "id": "dso-lost", "fleet": true """, 3600, """ "maxLimWPct": 95""");
        await dso.PutAsync("/groups/dso-feeder/default-control", """{"modes": {"esDelaySeconds": 60}}""");
        await dso.PatchAsync("/devices/alpha-ess", """{"groups": ["alpha-west", "dso-feeder"]}""");
        var ofStation = new ScheduleOrder(
            Id.Parse<Sep2.Fleet.Group>("alpha"),
            Mode.MaxLimWPct,
            [new(Interval.Always.From(rig.Clock.GetUtcNow()), 85)]
        )
        {
            Station = new("dso-scada", Primacy: 1, Binding: false),
        };
        await rig.Get<ScheduleCommands>().CreateAsync("master:dso", ofStation);
        foreach (var plant in plants.Values)
        {
            foreach (var control in await plant.ControlsAsync())
            {
                await plant.RespondAsync(control, 2, rig.Now);
            }
        }

        rig.Pass(400);
        await BeatAsync(rig);
        await Task.WhenAll(rig.MeasureAsync("alpha-pv", 9000), rig.MeasureAsync("beta-pv", 9000));
        await rig.JudgeAsync();
        await rig.CheckAsync();
        (
            await dso.SendAsync("POST", "/alarms/acknowledge", """{"name": "notComplying", "note": "dso called"}""")
        ).Expect(200);
        foreach (var (name, api) in companies)
        {
            await api.GroupAsync($"{name}-last", 30, $""" "parent": "{name}" """);
            (await api.SendAsync("DELETE", $"/groups/{name}-last")).Expect(204);
        }

        return companies;
    }

    private static void AssertNoTrace(string own, string where, string answer)
    {
        var other = own == "alpha" ? "beta" : "alpha";
        var trace = Regex.Match(FormToken().Replace(answer, ""), $@".{{0,100}}\b({other}|dso)\b.{{0,100}}");
        Assert.False(trace.Success, $"{own} finds a trace in {where}: {trace}");
    }

    /// <summary>Reads the event stream from its beginning, by the feed and by the audit trail.</summary>
    private static async Task ReadStreamsAsync(Api api, string own)
    {
        using var byFeed = await api.ListenAsync("?cursor=oldest&types=reading,delivery,alarm,report,link,audit");
        using var byTrail = await api.ListenAsync(lastEventId: "0");
        foreach (var events in new[] { byFeed, byTrail })
        {
            await events.NextAsync("group.deleted");
            AssertNoTrace(own, "the event stream", string.Join('\n', events.Data));
        }
    }

    /// <summary>The event stream never ends, so it is read apart.</summary>
    private static IEnumerable<(string Method, string Pattern)> RoutesOf(Rig rig) =>
        from route in rig.Get<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
        where route.Metadata.GetMetadata<Microsoft.AspNetCore.Authorization.IAllowAnonymous>() is null
        from method in route.Metadata.GetRequiredMetadata<HttpMethodMetadata>().HttpMethods
        let pattern = $"/{route.RoutePattern.RawText!.Trim('/')}"
        where pattern != "/api/v1/events"
        select (method, pattern);

    private static async Task<List<string>> ReadPathsAsync(Rig rig, string own)
    {
        var alarm = (string)(await rig.Api.ItemsAsync($"/alarms?device={own}-pv"))[0]["id"]!;
        return
        [
            .. RoutesOf(rig)
                .Where(route => route is { Method: "GET", Pattern: not "/api/v1/curves/{id}" })
                .Where(route => !route.Pattern.Contains("/tests/", StringComparison.Ordinal))
                .Select(route => WithQuery(PathOf(route.Pattern, own, alarm), "")),
            "/api/v1/feed?limit=1000",
            "/api/v1/audit?limit=1000",
            "/controls?shares=true",
            $"/api/v1/devices/{own}-ess/envelope",
            $"/api/v1/controls/{own}-own/deliveries",
        ];
    }

    private static string PathOf(string pattern, string party, string alarm)
    {
        var id = pattern.Replace("/api/v1", "", StringComparison.Ordinal).Split('/')[1] switch
        {
            "devices" => $"{party}-pv",
            "controls" => $"{party}-limit",
            "schedules" => $"{party}-day",
            "webhooks" => $"{party}-hook",
            "alarms" => alarm,
            _ => party,
        };
        return Parameter().Replace(pattern, id);
    }

    private static string WithQuery(string path, string filter)
    {
        var required = path switch
        {
            "/api/v1/readings.csv" or "/api/v1/readings.parquet" => "from=2030-01-15T00:00:00Z",
            "/api/v1/evidence/summary" => "month=2030-01",
            _ => "",
        };
        return $"{path}?{string.Join('&', new[] { required, filter }.Where(part => part.Length > 0))}".TrimEnd('?');
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter();

    // A page's anti-forgery token and the id in its form are random.
    [GeneratedRegex("""CfDJ8[\w-]+|name="id" value="\w{12}" ?""")]
    private static partial Regex FormToken();

    [GeneratedRegex(@"`(?:([A-Z]+) )?(/[^`]*)`")]
    private static partial Regex RouteInManual();
}
