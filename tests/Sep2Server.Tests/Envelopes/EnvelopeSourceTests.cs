using System.Text.Json.Nodes;

namespace Sep2Server.Tests.Envelopes;

/// <summary>How an envelope shows beside controls and defaults.</summary>
public sealed class EnvelopeSourceTests : IAsyncLifetime
{
    private MemoryRig _rig = null!;
    private List<string> _intervals = [];

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("feeder", 5);
        await _rig.RegisterAsync("pv", """ "groups": ["feeder"] """);
        await _rig.RegisterAsync("plain", """ "groups": ["feeder"] """);
        await _rig.PublishAsync(0, 300, """{"device": "pv", "expLimW": [5000, 2000, 3000, 9000]}""");
        _intervals = (await _rig.Api.ItemsAsync("/devices/pv/envelope")).ConvertAll(item => (string)item["id"]!);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task The_timeline_names_the_envelope_until_it_runs_out_and_then_the_default()
    {
        await _rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"expLimW": 1500}}""");

        var timeline = await _rig.Api.ItemsAsync("/devices/pv/timeline");

        Assert.Equal(
            ["5000 envelope", "2000 envelope", "3000 envelope", "9000 envelope", "1500 default"],
            timeline.Select(state => $"{state["modes"]!["expLimW"]} {state["sources"]!["expLimW"]!["kind"]}")
        );
        Assert.Equal(_intervals[0], (string?)timeline[0]["sources"]!["expLimW"]!["control"]);
        Assert.Equal(
            "The site's envelope applies, and it beats a default.",
            (string?)timeline[0]["overridden"]![0]!["detail"]
        );
    }

    [Fact]
    public async Task The_console_names_the_envelope_and_links_to_its_interval()
    {
        Assert.Contains(
            """<a href="/devices/pv/envelope">its envelope</a>""",
            await PageAsync("/devices/pv"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            $"/controls/{_intervals[0]}",
            await PageAsync("/devices/pv/envelope"),
            StringComparison.Ordinal
        );
        Assert.Contains("pending", await PageAsync($"/controls/{_intervals[0]}"), StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task A_control_is_told_of_an_interval_that_overrides_it_and_of_one_that_it_overrides()
    {
        var answer = await RehearseAsync(1200, """ "expLimW": 4000""");

        Assert.Equal((2, 1), ((int)answer["deviceCount"]!, (int)answer["overriddenCount"]!));
        Assert.Equal(_intervals[1], (string?)answer["overriddenBy"]!.AsArray().Single()!["control"]);
        Assert.Equal(_intervals[3], (string?)answer["overrides"]!.AsArray().Single()!["control"]);
        Assert.Equal("envelope", (string?)answer["overrides"]![0]!["kind"]);
    }

    [Theory]
    [InlineData(300, """ "expLimW": 4000""")]
    [InlineData(1200, """ "targetVar": 100""")]
    public async Task A_control_that_meets_no_tighter_interval_is_not_overridden(int seconds, string modes) =>
        Assert.Equal(0, (int)(await RehearseAsync(seconds, modes))["overriddenCount"]!);

    private async Task<JsonNode> RehearseAsync(int seconds, string modes)
    {
        var control = $$"""{"group": "feeder", "durationSeconds": {{seconds}}, "modes": { {{modes}} } }""";
        return (await _rig.Api.SendAsync("POST", "/controls?dryRun", control)).Expect(200);
    }

    private async Task<string> PageAsync(string path)
    {
        using var request = _rig.Api.Request("GET", "");
        request.RequestUri = new($"http://localhost{path}");
        using var response = await _rig.Api.Http.SendAsync(request);
        return await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
    }
}
