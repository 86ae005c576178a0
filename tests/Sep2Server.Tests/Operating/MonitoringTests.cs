using System.Text.RegularExpressions;
using Sep2Server.Tests.Alarms;
using Sep2Server.Tests.Companies;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Operating;

public sealed partial class MonitoringTests
{
    private static readonly string Rules = Repository.PathOf("deploy/prometheus/alerts.yml");
    private static readonly string Dashboard = Repository.PathOf("deploy/grafana/sep2.json");

    [Fact]
    public async Task Promtool_finds_that_each_alert_fires_when_it_should()
    {
        var cases = Repository.PathOf("deploy/prometheus/alerts.test.yml");

        await OutsideTool.RunAsync("promtool", "test", "rules", cases);

        Assert.All(AlertName().Matches(File.ReadAllText(Rules)), alert =>
            Assert.Contains($"alertname: {alert}", File.ReadAllText(cases), StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Promtool_can_read_each_query_of_the_dashboard()
    {
        using var folder = new TempFolder();
        var queries = JsonNode.Parse(File.ReadAllText(Dashboard))!["panels"]!
            .AsArray()
            .Select(panel =>
                $"{panel!["targets"]![0]!["expr"]}".Replace("$__rate_interval", "5m", StringComparison.Ordinal)
            )
            .Select((query, index) => new { record = $"panel:number{index}", expr = query })
            .ToList();
        File.WriteAllText(
            folder["rules.yml"],
            System.Text.Json.JsonSerializer.Serialize(
                new { groups = new[] { new { name = "panels", rules = queries } } }
            )
        );

        var verdict = await OutsideTool.RunAsync("promtool", "check", "rules", folder["rules.yml"]);

        Assert.Contains($"{queries.Count} rules found", verdict, StringComparison.Ordinal);
    }

    [Fact]
    public async Task The_server_gives_every_metric_that_the_alerts_and_the_dashboard_use()
    {
        await using var receiver = await WebhookReceiver.StartAsync();
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        await receiver.SubscribeAsync(rig);
        var device = await rig.RegisterAsync("pv");
        await device.MirrorAsync(Documents.Reading("01", rig.Now, 1, Documents.Type()));
        await rig.Api.CreateAsync(
            "/controls",
            """{"device": "pv", "durationSeconds": 60, "modes": {"maxLimWPct": 50}}"""
        );
        var listed = await device.FollowAsync(await device.ProgramAsync("pv"), "DERControlList");
        (await device.RespondAsync(listed.Elements().First(), 2, rig.Now)).Expect(201);
        Assert.Equal("pv offline", await rig.CheckAsync(901));

        var metrics = await rig.Api.TextAsync("GET", "/metrics");

        var used = MetricName()
            .Matches(File.ReadAllText(Rules) + File.ReadAllText(Dashboard))
            .Select(name => name.Value);
        Assert.All(used.Distinct(), name => Assert.Matches($@"\n{name}[{{ ]", metrics));
        Assert.Matches("""sep2_alarms\{[^}]*name="offline"\} 1""", metrics);
    }

    [GeneratedRegex(@"(?<=alert: )\w+")]
    private static partial Regex AlertName();

    [GeneratedRegex(@"\b(sep2|dotnet)_\w+")]
    private static partial Regex MetricName();
}
