namespace Sep2Server.Tests.Operating;

public sealed class CommissioningTests
{
    [Fact]
    public async Task A_stranger_is_adopted_and_the_checklist_follows_it_into_service()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = rig.NewClient();
        async Task<string?> StuckAtAsync() =>
            (string?)
                (await rig.Api.ItemsAsync("/devices/pv/checklist"))
                    .SingleOrDefault(step => step["remedy"] is not null)
                    ?["name"];

        await client.DcapAsync();
        await rig.Api.CreateAsync(
            "/devices",
            $$"""{"id": "pv", "lfdi": "{{Assert.Single(await rig.Api.ItemsAsync("/strangers"))["lfdi"]}}"}"""
        );
        Assert.Empty(await rig.Api.ItemsAsync("/strangers"));
        Assert.Equal("Connected", await StuckAtAsync());
        var device = await client.EndDeviceAsync();
        Assert.Equal("PIN read", await StuckAtAsync());
        await client.FollowAsync(device, "Registration");
        Assert.Equal("Capability sent", await StuckAtAsync());
        await client.ReportAsync(Documents.Capability());
        Assert.Equal("Control fetched", await StuckAtAsync());
        await rig.Api.ControlAsync(""" "device": "pv" """, 60, """ "maxLimWPct": 100 """);
        var control = Assert.Single(await client.ControlsAsync());
        Assert.Equal("Response received", await StuckAtAsync());
        await client.RespondAsync(control, 1, rig.Now);
        Assert.Equal("Reading posted", await StuckAtAsync());
        await client.MirrorAsync(Documents.Reading("01", rig.Now, 1, Documents.Type()));
        Assert.Null(await StuckAtAsync());
    }

    [Fact]
    public async Task A_trace_shows_one_devices_requests_and_answers_for_a_limited_time()
    {
        await using var rig = await SocketRig.StartAsync();
        var (traced, other) = (await rig.RegisterAsync("a"), await rig.RegisterAsync("b"));
        var capability = (await traced.DerAsync()).Link("DERCapability");
        await rig.Api.PutAsync("/devices/a/trace", """{"seconds": 60}""");

        await other.DcapAsync();
        var served = await traced.SendAsync("GET", "/sep2/dcap");
        (await traced.SendAsync("PUT", capability, "<DERCapability>cut")).Expect(400);
        rig.Pass(60);
        await traced.DcapAsync();

        var lines = (await rig.Api.GetAsync("/devices/a/trace"))["lines"]!.AsArray();
        Assert.Equal(["GET", "200", "PUT", "400"], lines.Select(line => $"{line!["summary"]}"[..3]));
        Assert.Equal(served.Expect(200).Text, (string?)lines[1]!["content"]);
        Assert.EndsWith(">cut", (string?)lines[2]!["content"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Aggregates_show_a_gap_as_a_gap_and_a_group_that_lacks_a_member_as_questionable()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 1);
        var (a, b, from, start) = (
            await rig.RegisterAsync("a", """ "groups": ["g"] """),
            await rig.RegisterAsync("b", """ "groups": ["g"] """),
            rig.In(0),
            rig.Now
        );
        rig.Pass(179);
        var mirror = await a.MirrorAsync(Documents.Register("01"));
        foreach (var (second, watts) in new[] { (0, 100), (30, 300), (130, -50) })
        {
            await a.SendAsync("POST", mirror, Documents.Reading("01", start + second, watts));
        }

        await b.MirrorAsync(Documents.Reading("01", start + 10, 1000, Documents.Type()));
        async Task<IEnumerable<string>> AggregatesAsync(string of) =>
            (await rig.Api.ItemsAsync($"/{of}/aggregates?from={from}&intervalSeconds=60")).Select(item =>
                $"{item["mean"]} {item["max"]} {item["quality"]}"
            );

        Assert.Equal(["200 300 good", "  bad", "-50 -50 good"], await AggregatesAsync("devices/a"));
        Assert.Equal(["1200  good", "  bad", "-50  questionable"], await AggregatesAsync("groups/g"));
    }
}
