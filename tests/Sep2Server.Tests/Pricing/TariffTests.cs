using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Csip;

namespace Sep2Server.Tests.Pricing;

public sealed class TariffTests
{
    [Theory]
    [InlineData("csip", true)]
    [InlineData("csip-2023", false)]
    [InlineData("csip-aus-1.2", true)]
    [InlineData("csip-aus-1.3", false)]
    [InlineData("sep-2.0.4", true)]
    [InlineData("sep-2013", true)]
    public async Task Every_edition_is_served_the_whole_tariff_and_no_link_before_there_is_one(
        string profile,
        bool hasActiveList
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync(profile);
        Assert.DoesNotContain(
            "Tariff",
            string.Concat((await Furnished.WalkAsync(site)).Values),
            StringComparison.Ordinal
        );

        await rig.TariffAsync(
            $$"""
            "retailer": "Acme", "exportPrices": [-0.05], "timeZone": "UTC", "dailyCharge": 1.1,
            {{rig.Series(0, 1800, """[{"fromKWh": 0, "price": 0.31}, {"fromKWh": 100, "price": 0.35}], 0.29""")}}
            """
        );
        var walked = await Furnished.WalkAsync(site);

        var tariff = Assert.Single(await site.ProfilesAsync());
        Assert.Equal(
            (36, -6, 5),
            (tariff.Number("currency"), tariff.Number("pricePowerOfTenMultiplier"), tariff.Number("primacy"))
        );
        Assert.Equal(profile == "csip-2023" ? "Acme" : null, tariff.Text("retailer"));
        var served = new List<string>();
        foreach (var component in await site.ItemsAsync(tariff, "RateComponentList"))
        {
            var type = walked[component.Link("ReadingType")];
            var first = walked[component.Link("TimeTariffIntervalList")].Elements().First();
            var blocks = walked[first.Link("ConsumptionTariffIntervalList")].Elements();
            served.Add(
                $"{type.Text("uom")}e{type.Text("powerOfTenMultiplier")}/{type.Text("flowDirection")} "
                    + string.Join(' ', blocks.Select(block => $"{block.Text("startValue")}:{block.Text("price")}"))
            );
            Assert.Equal(hasActiveList, component.Find("ActiveTimeTariffIntervalListLink") is not null);
        }

        Assert.Equal(["195e0/ 0:1100000", "72e3/19 0:-50000", "72e3/1 0:310000 100:350000"], served);
    }

    [Fact]
    public async Task A_revision_keeps_what_stays_and_an_unchanged_one_writes_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        await rig.TariffAsync(rig.Series(0, 1800, "0.31, 0.29, 0.27"));
        var before = await site.IntervalsAsync();
        var sequence = rig.Services.GetRequiredService<StoreFeed>().Sequence;

        Assert.False(await rig.ReviseAsync(rig.Series(0, 1800, "0.310, 0.29")));
        Assert.Equal(sequence, rig.Services.GetRequiredService<StoreFeed>().Sequence);
        Assert.True(await rig.ReviseAsync(rig.Series(1800, 1800, "0.5")));

        var after = await site.IntervalsAsync();
        Assert.Equal(
            [("310000", 1), ("500000", 0), ("290000", 2), ("270000", 0)],
            after.Select(one => (one.Price(), one.Status()))
        );
        Assert.Equal(
            before.Select(one => one.Text("mRID")),
            after.Where(one => one.Price() != "500000").Select(one => one.Text("mRID"))
        );
        Assert.True(after[1].Number("creationTime") > after[2].Number("creationTime"));
        await rig.RestartAsync();
        Assert.Equal(string.Concat(after), string.Concat(await site.IntervalsAsync()));
    }

    [Fact]
    public async Task After_many_revisions_the_list_and_the_record_are_no_larger_than_after_two()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        await rig.TariffAsync();
        int Stored() =>
            rig
                .Services.GetRequiredService<TariffIndex>()
                .All.Single()
                .Components.Sum(one => one.Standing.Length + one.Cancelled.Length + one.Unlisted.Length);
        var sizes = new List<int>();
        for (var revision = 0; revision < 150; revision++)
        {
            await rig.ReviseAsync(
                rig.Series(0, 300, string.Join(',', Enumerable.Repeat((0.30001m + (revision / 10_000m)).Text(), 24)))
            );
            sizes.Add(Stored());
            rig.Pass(revision % 2 * 300);
        }

        Assert.InRange(sizes[^1], 1, sizes[1] + 20);
        Assert.InRange((await site.IntervalsAsync()).Count, 23, 48);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task A_client_that_misses_any_revisions_still_arrives_at_the_prices(int seed)
    {
        const int Slot = 600;
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        await rig.TariffAsync(rig.Series(0, Slot, "1"));
        var random = new Random(seed);
        var origin = rig.Now;
        var wanted = new int?[200];
        wanted[0] = 1;
        var held = new Dictionary<string, XElement>();
        for (var step = 0; step < 80; step++)
        {
            var now = (int)((rig.Now - origin) / Slot);
            var first = now + random.Next(6);
            var width = random.Next(1, 4);
            var prices = Enumerable
                .Range(0, random.Next(1, 4))
                .Select(_ => random.Next(4) is > 0 and var price ? price : (int?)null)
                .ToList();
            await rig.ReviseAsync(
                rig.Series(
                    (first - now) * Slot,
                    width * Slot,
                    string.Join(',', prices.Select(price => price?.ToString(null, null) ?? "null"))
                )
            );
            for (var slot = 0; slot < width * prices.Count; slot++)
            {
                wanted[first + slot] = prices[slot / width];
            }

            if (random.Next(4) == 0)
            {
                (await site.IntervalsAsync()).ForEach(interval => held[interval.Text("mRID")!] = interval);
                Assert.Equal(
                    wanted[now..(now + 16)],
                    Enumerable.Range(now, 16).Select(slot => PriceIn(held.Values, origin + (slot * Slot)))
                );
            }

            rig.Pass(random.Next(5) == 0 ? Slot : 0);
        }

        // The past reads as it was, whatever came later.
        var recorded = await rig.Api.ItemsAsync("/tariffs/t/prices?from=2030-01-01T00:00:00Z&limit=1000");
        int? RecordedAt(long time) =>
            (int?)
                recorded
                    .SingleOrDefault(price => Seconds(price["start"]!) <= time && time < Seconds(price["end"]!))
                    ?["price"];
        Assert.Equal(wanted, Enumerable.Range(0, wanted.Length).Select(slot => RecordedAt(origin + (slot * Slot))));
    }

    [Fact]
    public async Task Last_month_has_the_prices_that_applied_until_retention_forgets_them()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.SiteAsync();
        await rig.TariffAsync(
            """ "timeZone": "UTC", "timeOfUse": [{"from": "16:00", "to": "21:00", "importPrice": 0.5}, {"importPrice": 0.2}]"""
        );
        rig.Pass(600);
        await rig.ReviseAsync(rig.Series(0, 600, "9"));
        rig.Pass(40 * 86_400);
        await rig.ReviseAsync(""" "timeZone": "UTC", "timeOfUse": [{"importPrice": 0.3}]""");
        await rig.RestartAsync();

        Assert.Equal(
            [
                "01-15T00:00 01-15T12:10 0.2",
                "01-15T12:10 01-15T12:20 9",
                "01-15T12:20 01-15T16:00 0.2",
                "01-15T16:00 01-15T21:00 0.5",
            ],
            await rig.PricesAsync("to=2030-01-15T17:00:00Z")
        );
        Assert.Equal(
            ["02-24T00:00 02-24T12:10 0.2", "02-24T12:10 02-25T00:00 0.3", "02-25T00:00 02-26T00:00 0.3"],
            await rig.PricesAsync("from=2030-02-24T00:00:00Z&limit=3")
        );

        var retention = rig.Services.GetServices<IRetentionRule>().OfType<PriceRetention>().Single();
        rig.Pass(3 * 86_400);
        Assert.Equal(1, await retention.RetireAsync(rig.Clock.GetUtcNow(), default));
        Assert.Equal(0, await retention.RetireAsync(rig.Clock.GetUtcNow(), default));
        Assert.Equal(1, await retention.ForgetAsync(rig.Clock.GetUtcNow().AddDays(-1), default));
        Assert.Equal(["02-24T12:10 02-25T00:00 0.3"], await rig.PricesAsync("from=2030-01-01T00:00:00Z&limit=1"));
    }

    [Fact]
    public async Task Pages_of_several_components_leave_nothing_out_and_repeat_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.SiteAsync();
        await rig.TariffAsync(
            $""" "exportPrices": [5, 6, 7], "timeZone": "UTC", "dailyCharge": 9, {rig.Series(0, 600, "1, 2, 3")}"""
        );

        var prices = new List<int>();
        for (var cursor = ""; cursor is not null; )
        {
            var page = await rig.Api.GetAsync($"/tariffs/t/prices?to={rig.In(3600)}&limit=2&cursor={cursor}");
            prices.AddRange(page["items"]!.AsArray().Select(item => (int)item!["price"]!));
            cursor = (string?)page["next"];
        }

        Assert.Equal([1, 5, 9, 2, 6, 3, 7], prices);
    }

    [Fact]
    public async Task A_subscriber_hears_of_the_first_tariff_of_a_revision_and_of_the_moving_horizon()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        var site = await rig.SiteAsync();
        using var assignments = new Receiver(rig);
        using var prices = new Receiver(rig);
        (
            await assignments.SubscribeAsync(site, (await site.EndDeviceAsync()).Link("FunctionSetAssignmentsList"))
        ).Expect(201);

        var confirmed = assignments.NextConfirmationAsync();
        await rig.TariffAsync(rig.Series(49 * 3600, 600, "7"));
        Assert.NotNull((await assignments.NextAsync()).Find("Resource/FunctionSetAssignments/TariffProfileListLink"));
        await confirmed;
        (
            await prices.SubscribeAsync(site, (await site.ProfilesAsync())[0].Link("CombinedTimeTariffIntervalList"))
        ).Expect(201);
        confirmed = prices.NextConfirmationAsync();
        await rig.ReviseAsync(rig.Series(0, 600, "1"));
        Assert.Equal(["1000000"], (await prices.NextAsync()).Find("Resource")!.Elements().Select(one => one.Price()));
        await confirmed;

        rig.Pass(3600);
        Assert.Equal(["7000000"], (await prices.NextAsync()).Find("Resource")!.Elements().Select(one => one.Price()));
    }

    [Fact]
    public async Task A_Response_counts_also_after_the_interval_and_only_for_a_device_that_has_the_tariff()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        var outsider = await rig.RegisterAsync("outsider");
        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "plant", "groups": ["g"], "link": {"protocol": "sunspec", "tunnel": {"gateway": "ETST0000000001"}}}"""
        );
        await rig.TariffAsync(rig.Series(0, 600, "1"));
        var interval = Assert.Single(await site.IntervalsAsync());
        var id = (string)(await rig.Api.ItemsAsync("/tariffs/t/prices"))[0]["id"]!;
        rig.Pass(900);

        (await site.RespondAsync(interval, 3, rig.Now)).Expect(201);
        (await outsider.RespondAsync(interval, 3, rig.Now)).ExpectError(400, 1, "subject");
        interval.Find("mRID")!.Value = $"D0{interval.Text("mRID")![2..]}";
        (await site.RespondAsync(interval, 3, rig.Now)).ExpectError(400, 1, "subject");

        Assert.Equal(
            ["plant unsupported", "site completed"],
            (await rig.Api.ItemsAsync($"/tariffs/t/prices/{id}/deliveries")).Select(one =>
                $"{one["device"]} {one["state"]}"
            )
        );
        Assert.Contains(
            $"t/{id}",
            $"{await rig.Api.GetAsync("/feed?types=eventDelivery&cursor=oldest")}",
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_tariff_goes_with_its_device_or_group_and_frees_its_id()
    {
        await using var rig = await MemoryRig.StartAsync();
        var site = await rig.SiteAsync();
        await rig.TariffAsync();
        await rig.Api.CreateAsync("/tariffs", """{"id": "own", "device": "site", "currency": "eur"}""");
        await rig.Api.PatchAsync("/tariffs/own", """{"name": "Mine", "primacy": 2}""");
        Assert.Equal(
            ["Mine 2 1", "t 5 0"],
            (await site.ProfilesAsync())
                .Select(one => $"{one.Text("description")} {one.Text("primacy")} {one.Text("version")}")
                .Order()
        );

        (await rig.Api.SendAsync("DELETE", "/devices/site")).Expect(204);
        (await rig.Api.SendAsync("DELETE", "/groups/g")).Expect(204);
        Assert.Empty(await rig.Api.ItemsAsync("/tariffs"));
        await rig.RestartAsync();
        Assert.Empty(await rig.Api.ItemsAsync("/tariffs"));
        await rig.SiteAsync();
        await rig.TariffAsync();
    }

    [Fact]
    public async Task Two_nodes_that_revise_at_once_lose_nothing_and_serve_the_same()
    {
        using var schema = new ScratchSchema();
        await using var one = await MemoryRig.StartAsync($"--Storage:Postgres={schema.ConnectionString}");
        await using var other = await MemoryRig.StartAsync($"--Storage:Postgres={schema.ConnectionString}");
        var site = await one.SiteAsync();
        await one.TariffAsync(""" "timeZone": "Australia/Sydney", "dailyCharge": 1""");

        await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(index => (index % 2 == 0 ? one : other).ReviseAsync(one.Series(600 * index, 600, $"{index}")))
        );

        Assert.Equal(8, (await one.PricesAsync("kind=import")).Count);
        Assert.Equal(await one.PricesAsync("limit=20"), await other.PricesAsync("limit=20"));
        Assert.Equal(
            string.Concat(await site.IntervalsAsync()),
            string.Concat(await other.ClientWith(site.Lfdi).IntervalsAsync())
        );
    }

    [Fact]
    public async Task Bad_input_is_refused_with_its_cause_and_changes_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.SiteAsync();
        await rig.TariffAsync(rig.Series(0, 600, "1"));
        var sequence = rig.Services.GetRequiredService<StoreFeed>().Sequence;
        const string Overlapping =
            """[{"fromKWh": 0, "price": 1}, {"fromKWh": 100, "price": 2}, {"fromKWh": 50, "price": 3}]""";
        (string Fields, string Field, string Cause)[] revisions =
        [
            ($"""{rig.Series(0, 600, "2")}, "exportPrices": [1, {Overlapping}]""", "exportPrices[1]", "blocks overlap"),
            (rig.Series(0, 600, """[{"fromKWh": 5, "price": 1}]"""), "importPrices[0]", "starts at 0 kWh"),
            (rig.Series(0, 600, """[{"from": 0, "price": 1}]"""), "importPrices", "'from' is no field"),
            (rig.Series(0, 600, """1, "0.3" """), "importPrices", "At [1]: A price is a number"),
            (rig.Series(0, 600, "0.30000000000000004"), "importPrices[0]", "6 decimals"),
            (rig.Series(0, 600, "3000"), "importPrices[0]", "beyond the 2147.483647"),
            (rig.Series(0, 600, "1e40"), "importPrices", "A price is a number"),
            (rig.Series(0, 0, "1"), "intervalSeconds", "from 1 to"),
            (rig.Series(0, int.MaxValue, "1"), "importPrices", "1100 days"),
            (""" "importPrices": [1]""", "start", "required"),
            (""" "dailyCharge": 1""", "timeZone", "required"),
            (""" "dailyCharge": 1, "timeZone": "Sydney" """, "timeZone", "IANA"),
            (
                """ "timeZone": "UTC", "timeOfUse": [{"from": "25:00", "importPrice": 1}]""",
                "timeOfUse[0].from",
                "24:00"
            ),
            (""" "timeZone": "UTC", "timeOfUse": [{"months": [13], "importPrice": 1}]""", "timeOfUse[0]", "1 to 12"),
            (
                $$""" "timeZone": "UTC", "timeOfUse": [{"importPrice": {{Overlapping}}}]""",
                "timeOfUse",
                "blocks overlap"
            ),
            ("", "importPrices", "Give importPrices"),
        ];

        foreach (var (fields, field, cause) in revisions)
        {
            Assert.Contains(
                cause,
                (await rig.Api.SendAsync("PUT", "/tariffs/t/prices", $"{{{fields}}}")).ExpectProblem(400, field),
                StringComparison.Ordinal
            );
        }

        (await rig.Api.SendAsync("POST", "/tariffs", """{"group": "g", "currency": "DOLLAR"}""")).ExpectProblem(
            400,
            "currency"
        );
        (await rig.Api.SendAsync("POST", "/tariffs", """{"currency": "AUD"}""")).ExpectProblem(400, "group");
        (await rig.Api.SendAsync("POST", "/tariffs", """{"id": "t", "group": "g", "currency": "EUR"}""")).ExpectProblem(
            409,
            "id"
        );
        (await rig.Api.SendAsync("DELETE", "/tariffs/t/prices?component=network")).ExpectProblem(400, "component");
        Assert.Equal(sequence, rig.Services.GetRequiredService<StoreFeed>().Sequence);
    }

    private static long Seconds(JsonNode time) => Times.ParseRfc3339((string)time!).ToUnixTimeSeconds();

    /// <summary>As a 2018 client decides, which abandons the whole of an interval that a newer one overlaps.</summary>
    private static int? PriceIn(IEnumerable<XElement> held, long time)
    {
        var standing = held.Where(one => one.Status() != 2)
            .Select(one =>
                (
                    Start: one.Number("interval/start"),
                    End: one.Number("interval/start") + one.Number("interval/duration"),
                    Created: one.Number("creationTime"),
                    Price: one.Price()
                )
            )
            .ToList();
        var price = standing
            .Where(one => one.Start <= time && time < one.End)
            .SingleOrDefault(one =>
                !standing.Exists(other => other.Created > one.Created && other.Start < one.End && one.Start < other.End)
            )
            .Price;
        return price is null ? null : int.Parse(price, null) / 1_000_000;
    }
}
