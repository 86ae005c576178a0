using Sep2.Fleet;

namespace Sep2Server.Tests.Csip;

/// <summary>What becomes of readings that cannot be true, and of surprising ones that can.</summary>
public sealed class PlausibilityTests
{
    private const string Site = "0003";
    private const string Der = "0049";
    private const string FiveKilowatts = """ "ratings": {"maxW": 5000, "nominalV": 230}""";
    private const string Unrated = """ "name": "No ratings" """;
    private const string Counter = "<accumulationBehaviour>9</accumulationBehaviour>";

    [Theory]
    [InlineData(FiveKilowatts, Der, 38, 4_294_967_295, 0, "register")]
    [InlineData(Unrated, Der, 38, 4_294_967_295, -3, "register")]
    [InlineData(Unrated, Site, 38, -2_147_483_648, 0, "register")]
    [InlineData(FiveKilowatts, Site, 38, -32_768, 0, "register")]
    [InlineData(FiveKilowatts, Der, 38, 15_000, 0, "beyond its ratings")]
    [InlineData(FiveKilowatts, Der, 63, -40_000, 0, "beyond its ratings")]
    [InlineData(FiveKilowatts, Der, 29, 2300, 0, "beyond its ratings")]
    [InlineData(FiveKilowatts, Der, 5, 2100, 0, "beyond its ratings")]
    [InlineData(FiveKilowatts, Site, 38, 50_000, 0, "its site")]
    [InlineData(FiveKilowatts, Site, 38, -3000, 3, "its site")]
    [InlineData(Unrated, Der, 38, 5, 9, "range")]
    [InlineData(Unrated, Der, 33, 0, 0, "range")]
    [InlineData(Unrated, Der, 33, 5001, 0, "range")]
    [InlineData(Unrated, Der, 65, 95, 0, "range")]
    [InlineData(Unrated, Der, 29, -230, 0, "range")]
    [InlineData(FiveKilowatts, Der, 38, 6000, 0, null)]
    [InlineData(FiveKilowatts, Der, 29, 0, 0, null)]
    [InlineData(""" "ratings": {"maxChargeW": 3000}""", Der, 38, 8000, 0, null)]
    [InlineData(FiveKilowatts, Site, 38, -60_000, 0, null)]
    [InlineData(FiveKilowatts, Site, 29, 11_000, 0, null)]
    [InlineData(FiveKilowatts + """, "siteMaxW": 200000""", Site, 38, 150_000, 0, null)]
    [InlineData(Unrated, Der, 38, 32_767, 0, null)]
    [InlineData(Unrated, Der, 33, 167, -1, null)]
    public async Task A_value_is_held_against_physics_and_the_ratings(
        string fields,
        string role,
        int uom,
        long value,
        int multiplier,
        string? cause
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", fields);

        await device.MirrorAsync(
            Documents.Reading("01", rig.Now, value, Documents.Type(uom, multiplier: multiplier)),
            roleFlags: role
        );

        var reading = Assert.Single(await rig.Api.ItemsAsync("/devices/pv/series"));
        Assert.Equal(cause is null ? "good" : "questionable", (string?)reading["quality"]);
        Assert.Equal(value * Math.Pow(10, multiplier), (double)reading["value"]!, 6);
        var notes = await NotesAsync(rig);
        Assert.True(cause is null ? notes.Length == 0 : notes.Contains(cause, StringComparison.Ordinal), notes);
    }

    [Fact]
    public async Task An_impossible_reading_stays_out_of_totals_history_and_aggregates_also_after_a_restart()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("vpp", 5);
        var broken = await rig.RegisterAsync("pv", $$""" "groups": ["vpp"], {{FiveKilowatts}}""");
        var sound = await rig.RegisterAsync("other", $$""" "groups": ["vpp"], {{FiveKilowatts}}""");
        await broken.MirrorAsync(Documents.Reading("01", rig.Now, 4_294_967_295, Documents.Type()));
        await sound.MirrorAsync(Documents.Reading("01", rig.Now, 3000, Documents.Type()));
        var window = $"from={rig.In(0)}&to={rig.In(60)}&intervalSeconds=60";

        foreach (var _ in Enumerable.Range(0, 2))
        {
            var total = (await rig.Api.GetAsync("/groups/vpp/totals"))["w"]!;
            Assert.Equal(
                (3000, "questionable", 1),
                ((double)total["value"]!, (string?)total["quality"], (int)total["missing"]!)
            );
            rig.Pass(60);
            Assert.Equal(3000, (double)(await rig.Api.ItemsAsync($"/groups/vpp/aggregates?{window}"))[0]["mean"]!);
            Assert.Equal(3000, (double)(await rig.Api.ItemsAsync($"/groups/vpp/history?{window}"))[0]["w"]!["value"]!);
            await rig.RestartAsync();
        }
    }

    [Fact]
    public async Task A_new_rating_counts_from_the_next_reading_on()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", FiveKilowatts);
        var mirror = await device.MirrorAsync(Documents.Reading("01", rig.Now - 2, 15_000, Documents.Type()));

        (await device.ReportAsync(Documents.Settings(rig.Now, 15_000))).Expect(204);
        (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now - 1, 15_000))).Expect(201);
        await rig.Api.PatchAsync("/devices/pv", """{"ratings": {"maxW": 50000}}""");
        (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, 50_000))).Expect(201);

        Assert.Equal(
            ["questionable", "good", "good"],
            (await rig.Api.ItemsAsync("/devices/pv/readings?quantity=w")).Select(reading => (string?)reading["quality"])
        );
    }

    [Fact]
    public async Task A_plant_that_exceeds_its_setting_is_believed()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", """ "ratings": {"maxW": 30000}""");
        (await device.ReportAsync(Documents.Settings(rig.Now, 100))).Expect(204);

        await device.MirrorAsync(Documents.Reading("01", rig.Now, 29_000, Documents.Type()));

        Assert.Equal("good", await QualitiesAsync(rig, "w"));
    }

    [Theory]
    [InlineData(40_000, 4100, 230, 18, "w")]
    [InlineData(4000, 410, 230, 18, "va")]
    [InlineData(4000, 0, 230, 18, "va")]
    [InlineData(4000, 4, 0, 0, "va v a")]
    [InlineData(4000, 4100, 0, 18, "v")]
    [InlineData(4000, 4100, 230, 6, "")]
    [InlineData(0, 0, 0, 0, "")]
    public async Task A_value_is_held_against_its_neighbours(
        int watts,
        int voltAmperes,
        int volts,
        int amperes,
        string doubted
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");
        string Of(int uom, int value) => Documents.Reading($"{uom:X2}", rig.Now, value, Documents.Type(uom));

        await device.MirrorAsync(Of(38, watts) + Of(61, voltAmperes) + Of(29, volts) + Of(5, amperes));

        var questionable = (await rig.Api.ItemsAsync("/devices/pv/series")).Where(item =>
            (string?)item["quality"] != "good"
        );
        Assert.Equal(doubted, string.Join(' ', questionable.Select(item => item["quantity"])));
    }

    [Theory]
    [InlineData(FiveKilowatts, 72, "wh", "90000 90400 0 0 0 0 90800", "good good ? ? ? ? good")]
    [InlineData(FiveKilowatts, 72, "wh", "90000 904000 90800", "good ? good")]
    [InlineData(FiveKilowatts, 72, "wh", "90000 10 400 800 1200", "good ? ? good good")]
    [InlineData(FiveKilowatts, 72, "wh", "25000000 90000000000 7 400000000000 25000200", "good ? ? ? good")]
    [InlineData(FiveKilowatts, 72, "wh", "0 0 25000000 25000200", "good good good good")]
    [InlineData(Unrated, 29, "v", "230 0 2310 231", "good good ? good")]
    [InlineData(Unrated, 38, "w", "3000 0 300000 3100", "good good ? good")]
    [InlineData(Unrated, 38, "w", "20 500000", "good good")]
    [InlineData(Unrated, 38, "w", "2000 500000 500000 500000 500000", "good ? ? good good")]
    public async Task A_value_is_held_against_its_history_and_a_retry_changes_nothing(
        string fields,
        int uom,
        string quantity,
        string values,
        string expected
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", fields);
        var mirror = await device.MirrorAsync(Documents.Register("01", uom, more: uom == 72 ? Counter : ""));

        foreach (var value in values.Split(' ').Select(long.Parse))
        {
            rig.Pass(300);
            var reading = Documents.Reading("01", rig.Now, value);
            (await device.SendAsync("POST", mirror, reading)).Expect(201);
            (await device.SendAsync("POST", mirror, reading)).Expect(201);
        }

        Assert.Equal(expected, (await QualitiesAsync(rig, quantity)).Replace("questionable", "?"));
    }

    [Fact]
    public async Task A_site_whose_import_leaps_a_thousandfold_is_doubted()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", FiveKilowatts);
        var mirror = await device.MirrorAsync(Documents.Register("01"), roleFlags: Site);

        foreach (var watts in new[] { -900, -4000, -900_000, -950 })
        {
            rig.Pass(300);
            (await device.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, watts))).Expect(201);
        }

        Assert.Equal("good good questionable good", await QualitiesAsync(rig, "w"));
    }

    [Fact]
    public async Task A_clock_that_is_minutes_ahead_and_two_mirrors_of_one_meaning_are_noted()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        await device.MirrorAsync(Documents.Reading("01", rig.Now + 120, 4000, Documents.Type()));
        await device.MirrorAsync(Documents.Register("02"));

        Assert.Contains("over a minute in the future", await NotesAsync(rig));
        Assert.Contains("the same meaning", await NotesAsync(rig));
    }

    [Fact]
    public async Task A_backlog_is_judged_in_the_order_of_time_each_time_that_it_is_sent()
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv", FiveKilowatts);
        var mirror = await device.MirrorAsync(Documents.Register("01", 72, more: Counter));
        var newestFirst = new[] { 90_800, 0, 90_000 }.Select(
            (value, index) => Documents.Reading("01", rig.Now - (300 * index), value)
        );
        var list = $"<MirrorMeterReadingList all='3' results='3'>{string.Concat(newestFirst)}</MirrorMeterReadingList>";

        (await device.SendAsync("POST", mirror, list)).Expect(201);
        (await device.SendAsync("POST", mirror, list)).Expect(201);

        Assert.Equal("good questionable good", await QualitiesAsync(rig, "wh"));
    }

    [Theory]
    [InlineData(0, "questionable", "clock is wrong")]
    [InlineData(946_684_800, "questionable", "clock is wrong")]
    [InlineData(4_000_000_000, "questionable", "clock is wrong")]
    [InlineData(1_577_836_800, "good", "over a year old")]
    public async Task A_time_from_a_wrong_clock_is_noted(long time, string quality, string note)
    {
        await using var rig = await MemoryRig.StartAsync();
        var device = await rig.RegisterAsync("pv");

        await device.MirrorAsync(Documents.Reading("01", time, 100, Documents.Type()));

        Assert.Equal(quality, await QualitiesAsync(rig, "w"));
        Assert.Contains(note, await NotesAsync(rig));
    }

    [Fact]
    public void An_implausible_reading_stays_out_of_an_interval()
    {
        var start = DateTimeOffset.UnixEpoch.AddYears(60);
        Reading[] readings =
        [
            new(start, TimeSpan.Zero, 3000, Quality.Good),
            new(start.AddMinutes(5), TimeSpan.Zero, 4e9, Quality.Questionable) { IsImplausible = true },
        ];

        var interval = Assert.Single(Rollup.Of(new(Quantity.W), readings, TimeSpan.FromMinutes(15)));

        Assert.Equal((3000, Quality.Questionable), (interval.UsableValue, interval.Quality));
    }

    private static async Task<string> NotesAsync(Rig rig) =>
        (await rig.Api.GetAsync("/devices/pv"))["notes"]?.ToJsonString() ?? "";

    private static async Task<string> QualitiesAsync(Rig rig, string quantity) =>
        string.Join(
            ' ',
            (await rig.Api.ItemsAsync($"/devices/pv/readings?quantity={quantity}")).Select(item => item["quality"])
        );
}
