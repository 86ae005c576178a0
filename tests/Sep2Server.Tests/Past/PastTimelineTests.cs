using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Past;

public sealed class PastTimelineTests
{
    private static readonly string[] Modes = ["maxLimWPct", "targetW", "loadLimW", "maxLimPctWAbsorb"];

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, true)]
    public async Task Whatever_changes_later_each_second_shows_what_the_device_was_told_then(int seed, bool onPostgres)
    {
        const int Steps = 70;
        using var schema = new ScratchSchema();
        await using var rig = await MemoryRig.StartAsync(
            onPostgres ? [$"--Storage:Postgres={schema.ConnectionString}"] : []
        );
        var random = new Random(seed);
        foreach (var group in (string[])["vpp", "other", "top"])
        {
            await rig.Api.GroupAsync(group, 5);
        }

        var client = await rig.MemberAsync("pv", 10_000, 10_000);
        var start = rig.Clock.GetUtcNow();
        var told = new List<string>();
        for (var step = 0; step < Steps; step++)
        {
            await ChangeAtRandomAsync(rig, client, random);
            var entry = rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("pv"))!;
            var state = rig.Services.GetRequiredService<Timelines>().At(entry, rig.Clock.GetUtcNow());
            told.Add(
                Text(mode =>
                    state
                        .Modes.Settings.Where(set => set.Mode.Name == mode)
                        .Select(set => (decimal?)set.Number())
                        .SingleOrDefault()
                )
            );
            rig.Pass(10);
        }

        async Task<List<string>> ShownAsync(int first, int count)
        {
            var states = await rig.Api.ItemsAsync(
                $"/devices/pv/timeline?limit=1000&from={start.AddSeconds(10 * first).Rfc3339()}&to={start.AddSeconds(10 * (first + count)).Rfc3339()}"
            );
            return
            [
                .. from step in Enumerable.Range(first, count)
                let time = start.AddSeconds(10 * step)
                let state = states.SingleOrDefault(state =>
                    (DateTimeOffset)state["start"]! <= time && time < (DateTimeOffset)state["end"]!
                )
                select Text(mode => (decimal?)state?["modes"]![mode]),
            ];
        }

        Assert.True(told.Distinct().Count() > 20);
        Assert.Equal(told, await ShownAsync(0, Steps));

        rig.Pass(600);
        await rig.DeleteAsync("/devices/pv");
        foreach (var group in (string[])["vpp", "other", "top"])
        {
            await rig.DeleteAsync($"/groups/{group}");
        }

        Assert.Equal(told, await ShownAsync(0, Steps));
        Assert.NotEqual(0, (await rig.AgeAsync(30)).Retired);
        Assert.Equal(told, await ShownAsync(0, Steps));
        foreach (var step in (int[])[0, 3, 11, 20, 45, 69])
        {
            Assert.Equal([told[step]], await ShownAsync(step, 1));
        }

        var store = rig.Services.GetRequiredService<IFleetStore>();
        Assert.NotEqual(0, await store.CountArchiveAsync(new("former/")));
        await rig.AgeAsync(731);
        store = rig.Services.GetRequiredService<IFleetStore>();
        Assert.Equal(
            (0, 0),
            (await store.CountArchiveAsync(new("former/")), await store.CountArchiveAsync(new("past/")))
        );
        (await rig.Api.SendAsync("GET", "/devices/pv/timeline")).Expect(404);
    }

    [Fact]
    public async Task Nothing_applies_before_the_device_was_registered_or_the_control_was_given()
    {
        await using var rig = await MemoryRig.StartAsync();
        var from = rig.In(0);
        await rig.Api.GroupAsync("vpp", 5);
        await rig.Api.PutAsync("/groups/vpp/default-control", """{"modes": {"maxLimWPct": 70}}""");
        rig.Pass(60);
        await rig.MemberAsync("pv", 10_000);
        rig.Pass(60);
        await rig.Api.ControlAsync($""" "group": "vpp", "start": "{from}" """, 180, """ "maxLimWPct": 0""");

        var states = await rig.Api.ItemsAsync($"/devices/pv/timeline?from={from}&to={rig.In(60)}");

        Assert.Equal(
            [(rig.In(-60), 70), (rig.In(0), 0)],
            states.Select(state => ((string)state["start"]!, (int)state["modes"]!["maxLimWPct"]!))
        );
    }

    [Fact]
    public async Task A_deleted_device_keeps_its_readings_and_an_id_that_is_used_again_stands_for_its_holder_of_the_time()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var meter = await rig.MeterAsync(await rig.MemberAsync("pv", 10_000));
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"maxLimWPct": 70}}""");
        await meter(700, 0);
        var then = $"from={rig.In(0)}&to={rig.In(60)}";
        rig.Pass(60);

        await rig.DeleteAsync("/devices/pv");

        (await rig.Api.SendAsync("GET", "/devices/pv")).Expect(404);
        (await rig.Api.SendAsync("GET", "/devices/never/readings")).Expect(404);
        Assert.Equal([700], await rig.Api.ValuesAsync("pv"));
        Assert.Equal(["700"], await rig.ColumnsAsync("/devices/pv/readings.csv", "value"));
        Assert.Single(await rig.Api.ItemsAsync("/devices/pv/series"));
        Assert.Equal(700, (int)(await rig.Api.ItemsAsync($"/devices/pv/aggregates?{then}")).Single()["mean"]!);
        Assert.Empty(await rig.Api.ItemsAsync("/devices/pv/timeline"));

        await rig.MemberAsync("pv", 10_000);

        Assert.Empty(await rig.Api.ValuesAsync("pv"));
        Assert.Equal([700], await rig.Api.ValuesAsync("pv", then));
        Assert.Equal(
            70,
            (int)(await rig.Api.ItemsAsync($"/devices/pv/timeline?{then}")).Single()["modes"]!["maxLimWPct"]!
        );
    }

    [Fact]
    public async Task A_device_has_had_the_profile_that_its_aggregator_had_then()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("agg", """ "role": "aggregator", "profile": "csip-aus-1.2" """);
        await rig.RegisterAsync("pv", """ "aggregator": "agg" """);
        await rig.Api.ControlAsync(""" "device": "pv" """, 600, """ "loadLimW": 5000""");
        rig.Pass(60);
        await rig.Api.PatchAsync("/devices/agg", """{"profile": "csip"}""");
        rig.Pass(60);

        await rig.DeleteAsync("/devices/pv");
        await rig.DeleteAsync("/devices/agg");

        Assert.Equal(
            (5000, null),
            (await rig.ModeAsync("pv", -61, "loadLimW"), await rig.ModeAsync("pv", -60, "loadLimW"))
        );
    }

    [Fact]
    public async Task An_ordinary_edit_and_a_report_that_says_nothing_new_archive_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var client = await rig.MemberAsync("pv", 10_000);

        for (var round = 0; round < 40; round++)
        {
            await rig.Api.PatchAsync(
                "/devices/pv",
                $$"""{"name": "Roof {{round}}", "lawfulMinimumW": {{round / 2}}}"""
            );
            (await client.ReportAsync(Documents.Settings(rig.Now + round))).Expect(204);
        }

        Assert.Equal(0, await rig.Services.GetRequiredService<IFleetStore>().CountArchiveAsync(new("former/")));
    }

    private static string Text(Func<string, decimal?> valueOf) =>
        string.Join(' ', Modes.Select(mode => $"{valueOf(mode):0.##}"));

    // Each property changes in most steps, so that all outgrow the record that remembers them.
    private static async Task ChangeAtRandomAsync(MemoryRig rig, Sep2Client client, Random random)
    {
        string Any(params string[] choices) => choices[random.Next(choices.Length)];

        await rig.Api.PatchAsync(
            "/devices/pv",
            $$"""
            {"enabled": true, "groups": {{Any("[]", "[\"vpp\"]", "[\"vpp\"]", "[\"other\"]", "[\"vpp\", \"other\"]")}},
             "lawfulMinimumW": {{random.Next(3000, 6000)}}, "profile": "{{Any("csip", "csip-2023", "csip-aus-1.2")}}"}
            """
        );
        (await client.ReportAsync(Documents.Capability(Any("07FFFFFF", "00100000"), random.Next(500, 1000)))).Expect(
            204
        );
        await rig.Api.PatchAsync(
            "/groups/vpp",
            $$"""{"primacy": {{random.Next(1, 10)}}, "parent": {{Any("null", "\"top\"")}}}"""
        );
        await rig.Api.PutAsync(
            $"/groups/{Any("top", "vpp", "vpp", "vpp")}/default-control",
            $$$"""{"modes": {"maxLimWPct": {{{random.Next(101)}}}}}"""
        );
        await rig.Api.PutAsync("/devices/pv/default-control", $$$"""{"modes": {"targetW": {{{random.Next(5000)}}}}}""");
        if (random.Next(3) == 0)
        {
            await rig.Api.ControlAsync(
                Any(""" "group": "vpp" """, """ "group": "other" """, """ "group": "top" """, """ "fleet": true""")
                    + """, "keepMinimum": true""",
                10 * random.Next(1, 20),
                Any($""" "maxLimWPct": {random.Next(101)}""", """ "loadLimW": 1000""")
            );
        }

        if (random.Next(8) == 0)
        {
            await rig.Api.PatchAsync("/devices/pv", """{"enabled": false}""");
        }
    }
}
