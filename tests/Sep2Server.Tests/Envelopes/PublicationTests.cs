using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Envelopes;

public sealed class PublicationTests : IAsyncLifetime
{
    private const string Good = """{"device": "pv-1", "expLimW": [5000, 4800]}""";

    private MemoryRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.RegisterAsync("pv-1");
        await _rig.RegisterAsync("pump", """ "lawfulMinimumW": 4200 """);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task Values_replace_what_the_site_had_in_the_time_that_they_cover()
    {
        var first = await _rig.PublishAsync(0, 300, """{"device": "pv-1", "expLimW": [5000, 4800, 4600, 4400]}""");
        await _rig.PublishAsync(300, 300, """{"device": "pv-1", "expLimW": [1000.9, null]}""");

        Assert.Equal("""{"sites":1,"changed":1}""", first.ToJsonString());
        Assert.Equal([(0, 300, 5000), (300, 600, 1000), (900, 1200, 4400)], await _rig.ExportLimitsAsync("pv-1"));
    }

    [Fact]
    public async Task A_publication_that_is_overtaken_also_sets_the_sites_that_it_had_found_unchanged()
    {
        var outage = new StoreOutage();
        await using var rig = MemoryRig.Create();
        rig.Adjust = outage.AddTo;
        await rig.LaunchAsync();
        await rig.RegisterAsync("pv-1");
        await rig.RegisterAsync("pv-2");
        await rig.PublishAsync(0, 300, """{"device": "pv-1", "expLimW": [3000]}""");
        outage.BeforeNextCommit = () => rig.PublishAsync(0, 300, """{"device": "pv-1", "expLimW": [5000]}""");

        var answer = await rig.PublishAsync(
            0,
            300,
            """{"device": "pv-1", "expLimW": [3000]}, {"device": "pv-2", "expLimW": [1]}"""
        );

        Assert.Equal(2, (int)answer["changed"]!);
        Assert.Equal([(0, 300, 3000)], await rig.ExportLimitsAsync("pv-1"));
    }

    [Fact]
    public async Task The_past_has_the_default_of_its_time_and_no_envelope_from_before_its_publication()
    {
        await _rig.Api.PutAsync("/devices/pv-1/default-control", """{"modes": {"expLimW": 1500}}""");
        _rig.Pass(600);
        await _rig.PublishAsync(-300, 900, """{"device": "pv-1", "expLimW": [5000]}""");
        _rig.Pass(900);
        await _rig.Api.PutAsync("/devices/pv-1/default-control", """{"modes": {"expLimW": 9000}}""");

        var timeline = await _rig.Api.ItemsAsync($"/devices/pv-1/timeline?from={_rig.In(-1500)}&to={_rig.In(60)}");
        var evidence = await _rig.CsvAsync($"/evidence?from={_rig.In(-1500)}&to={_rig.In(0)}");

        Assert.Equal(
            [(-1500, 1500), (-900, 5000), (-300, 1500), (0, 9000)],
            timeline.Select(entry =>
                (((DateTimeOffset)entry["start"]!).ToUnixTimeSeconds() - _rig.Now, (int)entry["modes"]!["expLimW"]!)
            )
        );
        Assert.Equal(
            _rig.Now - 900,
            DateTimeOffset
                .Parse(evidence[1].Split(',')[Array.IndexOf(evidence[0].Split(','), "start")], null)
                .ToUnixTimeSeconds()
        );
    }

    [Theory]
    [InlineData("expLimW", 1)]
    [InlineData("maxLimWPct", null)]
    public async Task A_site_that_cannot_be_sent_its_default_is_named(string mode, int? count)
    {
        await _rig.RegisterAsync("plain", """ "profile": "csip", "ratings": {"maxW": 10000}""");
        await _rig.Api.PutAsync("/devices/plain/default-control", $$"""{"modes": {"{{mode}}": 15} }""");

        var answer = await _rig.PublishAsync(0, 300, """{"device": "plain", "expLimW": [5000]}""");

        Assert.Equal(count, (int?)answer["unsupportedCount"]);
    }

    [Fact]
    public async Task A_limit_that_is_not_named_stays()
    {
        await _rig.PublishAsync(0, 300, Good);
        await _rig.PublishAsync(0, 600, """{"device": "pv-1", "impLimW": [7000]}""");

        Assert.Equal(
            ["""{"impLimW":7000,"expLimW":5000}""", """{"impLimW":7000,"expLimW":4800}"""],
            (await _rig.Api.ItemsAsync("/devices/pv-1/envelope")).Select(item => item["modes"]!.ToJsonString())
        );
    }

    [Fact]
    public async Task Intervals_that_have_ended_are_passed_over()
    {
        await _rig.PublishAsync(-600, 300, """{"device": "pv-1", "expLimW": [1, 2, 3]}""");

        Assert.Equal([(0, 300, 3)], await _rig.ExportLimitsAsync("pv-1", $"from={_rig.In(-3600)}"));
    }

    [Fact]
    public async Task A_dry_run_answers_the_same_and_stores_nothing()
    {
        var answer = await _rig.Api.SendAsync("POST", "/envelopes?dryRun", _rig.Publication(0, 300, Good));

        Assert.Equal("""{"sites":1,"changed":1,"dryRun":true}""", answer.Expect(200).ToJsonString());
        Assert.Empty(await _rig.ExportLimitsAsync("pv-1"));
    }

    [Fact]
    public async Task A_withdrawal_takes_out_its_window_and_by_default_everything()
    {
        await _rig.PublishAsync(0, 300, Good);

        (await _rig.Api.SendAsync("DELETE", $"/devices/pv-1/envelope?from={_rig.In(400)}&to={_rig.In(500)}")).Expect(
            204
        );
        Assert.Equal([(0, 300, 5000), (300, 400, 4800), (500, 600, 4800)], await _rig.ExportLimitsAsync("pv-1"));

        _rig.Pass(100);
        (await _rig.Api.SendAsync("DELETE", "/devices/pv-1/envelope")).Expect(204);
        Assert.Empty(await _rig.ExportLimitsAsync("pv-1"));
        Assert.Equal([(-100, 0, 5000)], await _rig.ExportLimitsAsync("pv-1", $"to={_rig.In(0)}"));
    }

    [Fact]
    public async Task A_site_whose_link_cannot_carry_a_limit_is_named()
    {
        await _rig.RegisterAsync("plain", """ "profile": "csip" """);

        var answer = await _rig.PublishAsync(0, 300, $$"""{{Good}}, {"device": "plain", "expLimW": [1]}""");

        Assert.Equal((2, 1), ((int)answer["changed"]!, (int)answer["unsupportedCount"]!));
        Assert.Equal("plain", (string?)answer["unsupported"]![0]!["device"]);
    }

    [Theory]
    [InlineData("""{"device": "pv-2", "expLimW": [1]}""", "device", "'pv-2'")]
    [InlineData("""{"connectionPointId": "4102", "expLimW": [1]}""", "connectionPointId", "'4102'")]
    [InlineData("""{"device": "pv-1", "impLimW": [1]}""", "device", "'pv-1' is given twice, first at index 0")]
    [InlineData("""{"device": "pump", "expLimW": [1, 2], "genLimW": [1]}""", "genLimW", "'pump' has 1 values")]
    [InlineData("""{"device": "pump", "expLimW": [1, -1]}""", "expLimW[1]", "'pump' has expLimW -1 at index 1")]
    [InlineData("""{"device": "pump", "expLimW": [-0.5]}""", "expLimW[0]", "at index 0")]
    [InlineData("""{"device": "pump", "expLimW": [1e30]}""", "expLimW[0]", "a limit is from 0 to")]
    [InlineData("""{"device": "pump", "impLimW": [null, 4199]}""", "impLimW[1]", "lawful minimum of 4200 W")]
    [InlineData("""{"device": "pump", "expLimW": [1, "2"]}""", "expLimW[1]", "'pump' must have a number")]
    [InlineData("""{"device": "pump", "expLimW": 1}""", "expLimW", "must have an array")]
    [InlineData("""{"device": "pump", "expLimW": []}""", "expLimW", "A list has 1 to 10000")]
    [InlineData("""{"device": "pump", "expLimW": [1], "expLimW": [2]}""", "expLimW", "given twice")]
    [InlineData("""{"device": "pump", "expLimw": [1]}""", "expLimw", "Did you mean 'expLimW'?")]
    [InlineData("""{"device": "pump"}""", "expLimW", "'pump' has none of")]
    [InlineData("""{"device": {}, "expLimW": [1]}""", "device", "must be a string")]
    [InlineData("""{"expLimW": [1]}""", "device", "either device or connectionPointId")]
    public async Task A_bad_site_is_named_and_nothing_changes(string site, string field, string cause)
    {
        var answer = await _rig.Api.SendAsync("POST", "/envelopes", _rig.Publication(0, 300, $"{Good}, {site}"));

        Assert.Contains(cause, answer.ExpectProblem(400, $"sites[1].{field}"), StringComparison.Ordinal);
        Assert.Empty(await _rig.ExportLimitsAsync("pv-1"));
    }

    [Theory]
    [InlineData("", null)]
    [InlineData("[]", null)]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 300, "sites": [GOOD]} {}""", null)]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 300, "sites": [GOOD""", null)]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 300, "sites": []}""", "sites")]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 300, "sites": [7]}""", "sites[0]")]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 0, "sites": [GOOD]}""", "intervalSeconds")]
    [InlineData("""{"start": "2030-01-15T12:00:00Z", "sites": [GOOD]}""", "intervalSeconds")]
    [InlineData("""{"start": "2030-01-15 12:00", "intervalSeconds": 300, "sites": [GOOD]}""", "start")]
    [InlineData("""{"start": "2040-01-15T12:00:00Z", "intervalSeconds": 300, "sites": [GOOD]}""", "start")]
    public async Task A_bad_body_is_refused_with_its_field(string body, string? field)
    {
        var answer = await _rig.Api.SendAsync(
            "POST",
            "/envelopes",
            body.Replace("GOOD", Good, StringComparison.Ordinal)
        );

        answer.ExpectProblem(400, field);
        Assert.Empty(await _rig.ExportLimitsAsync("pv-1"));
    }
}
