namespace Sep2Server.Tests.Pricing;

public sealed class TimeOfUseTests
{
    private const string AcrossTheChange =
        """ "timeOfUse": [{"from": "02:30", "to": "04:00", "importPrice": 2}, {"importPrice": 1}], "dailyCharge": 9""";

    // The expected times are worked out from each zone's rules, and agree with Python's zoneinfo.
    [Theory]
    [InlineData(
        "Europe/Berlin",
        "2030-03-30T23:00:00Z",
        "03-30T23:00 03-31T22:00 9",
        "03-30T23:00 03-31T01:00 1",
        "03-31T01:00 03-31T02:00 2",
        "03-31T02:00 03-31T22:00 1"
    )]
    [InlineData(
        "Australia/Sydney",
        "2030-04-06T13:00:00Z",
        "04-06T13:00 04-07T14:00 9",
        "04-06T13:00 04-06T15:30 1",
        "04-06T15:30 04-06T16:00 2",
        "04-06T16:00 04-06T16:30 1",
        "04-06T16:30 04-06T18:00 2",
        "04-06T18:00 04-07T14:00 1"
    )]
    public async Task A_pattern_follows_the_wall_clock_on_the_days_when_that_is_changed(
        string zone,
        string midnight,
        string day,
        params string[] prices
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.SiteAsync();
        await rig.TariffAsync($""" "timeZone": "{zone}", {AcrossTheChange}""");

        Assert.Equal([day], await rig.PricesAsync($"kind=daily&from={midnight}&limit=1"));
        Assert.Equal(prices, await rig.PricesAsync($"kind=import&from={midnight}&limit={prices.Length}"));
    }

    [Fact]
    public async Task The_first_period_that_matches_gives_the_price_and_a_dearer_one_a_higher_tier()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        const string Pattern = """
            "timeZone": "UTC", "timeOfUse": [
              {"dates": ["2030-01-16"], "importPrice": 0.1},
              {"days": ["tuesday", "wednesday", "thursday"], "months": [1], "from": "16:00", "to": "21:00", "importPrice": 0.5},
              {"from": "22:00", "to": "06:00", "importPrice": 0.2}]
            """;
        await rig.TariffAsync(Pattern);

        Assert.Equal(
            [
                "01-15T16:00 01-15T21:00 0.5",
                "01-15T22:00 01-16T00:00 0.2",
                "01-16T00:00 01-17T00:00 0.1",
                "01-17T00:00 01-17T06:00 0.2",
                "01-17T16:00 01-17T21:00 0.5",
                "01-17T22:00 01-18T00:00 0.2",
                "01-18T00:00 01-18T06:00 0.2",
                "01-18T22:00 01-19T00:00 0.2",
            ],
            await rig.PricesAsync("limit=8")
        );
        Assert.Equal([3, 2, 1, 2], (await site.IntervalsAsync()).Select(interval => interval.Number("touTier")));

        // An interval keeps its mRID when a revision stores what the pattern had only implied.
        rig.Pass(10 * 86_400);
        var implied = string.Concat(await site.IntervalsAsync());
        Assert.False(await rig.ReviseAsync(Pattern));
        Assert.True(await rig.ReviseAsync(rig.Series(20 * 86_400, 3600, "9")));
        Assert.Equal(implied, string.Concat(await site.IntervalsAsync()));
        Assert.True(await rig.ReviseAsync(Pattern));
        Assert.Empty(await rig.PricesAsync($"from={rig.In(20 * 86_400)}&to={rig.In(20 * 86_400 + 3600)}"));
    }

    [Fact]
    public async Task A_new_pattern_takes_over_at_its_start_and_a_withdrawal_ends_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.SiteAsync();
        await rig.TariffAsync(""" "timeZone": "UTC", "timeOfUse": [{"importPrice": 1}]""");
        const string FromJuly =
            """ "start": "2030-07-01T06:00:00Z", "timeZone": "UTC", "timeOfUse": [{"importPrice": 2}]""";

        Assert.True(await rig.ReviseAsync(FromJuly));
        Assert.False(await rig.ReviseAsync(FromJuly));
        Assert.Empty(await rig.PricesAsync("from=9999-12-31T23:59:59Z"));
        await rig.WithdrawAsync("from=2030-07-02T12:00:00Z");

        Assert.Equal(
            [
                "06-30T00:00 07-01T00:00 1",
                "07-01T00:00 07-01T06:00 1",
                "07-01T06:00 07-02T00:00 2",
                "07-02T00:00 07-02T12:00 2",
            ],
            await rig.PricesAsync("from=2030-06-30T00:00:00Z")
        );
    }
}
