using Sep2.Field;
using Sep2Server.Tests.Field;
using Sep2Server.Tests.Pricing;

namespace Sep2Server.Tests.Conformance.CsipAus;

/// <summary>
/// The pricing procedures of CSIP-AUS 1.3. Those without an S test a client, so here our server gives the utility's steps
/// to our client, and the server's trace shows what that asks for.
/// </summary>
public sealed class PricingProcedures
{
    [Fact]
    public async Task S_PRC_01_a_tariff_has_a_combined_list_whose_links_resolve_and_whose_intervals_expire()
    {
        await using var rig = await MemoryRig.StartAsync("--Devices:StrictCsipAus=true");
        await rig.Api.GroupAsync("g", 1, """ "fsa": "fsa1" """);
        var site = await rig.RegisterAsync(
            "site",
            """ "groups": ["g"], "profile": "csip-aus-1.3", "pollRates": {"tariffProfileList": 300, "timeTariffIntervalList": 120}"""
        );
        site.MediaType = Sep2Client.CsipAus13Xml;
        await rig.TariffAsync($""" "decimals": 0, "component": "rc1", {rig.Series(0, 10, "100")}""");
        await rig.ReviseAsync($""" "component": "rc1", {rig.Series(10, 4, "150")}""");
        await rig.ReviseAsync($""" "component": "rc2", {rig.Series(0, 10, "200")}""");

        var assignment = Assert.Single(
            await site.ItemsAsync(await site.EndDeviceAsync(), "FunctionSetAssignmentsList")
        );
        var profiles = await site.FollowAsync(assignment, "TariffProfileList");
        var profile = Assert.Single(profiles.Elements());
        var combined = await site.FollowAsync(profile, "CombinedTimeTariffIntervalList");
        var components = await site.ItemsAsync(profile, "RateComponentList");

        Assert.Equal(
            ("300", "120", 1, 36),
            (
                profiles.Attr("pollRate"),
                combined.Attr("pollRate"),
                profile.Number("primacy"),
                profile.Number("currency")
            )
        );
        Assert.Equal(["100", "150", "200"], combined.Elements().Select(interval => interval.Price()).Order());
        Assert.Equal(2, components.Count);
        Assert.All(components, component => Assert.Null(component.Find("ActiveTimeTariffIntervalListLink")));
        Assert.Equal(
            components.Select(component => component.Href()).Order(),
            combined.Elements().Select(interval => interval.Link("RateComponent")).Distinct().Order()
        );
        foreach (var component in components)
        {
            Assert.Equal(component.Flat(), (await site.GetAsync(component.Href())).Flat());
        }

        rig.Pass(15);
        Assert.Empty(await site.IntervalsAsync());
    }

    [Fact]
    public async Task PRC_01_the_client_takes_the_combined_list_and_does_not_resolve_components_again_and_again()
    {
        await using var lab = await ClientLab.CreateAsync(profileRate: 300, intervalRate: 60);
        await lab.Rig.TariffAsync($""" "decimals": 0, {lab.Rig.Series(0, 300, "1, 2")}""");
        await lab.Rig.ReviseAsync(lab.Rig.Series(0, 600, "-3", "exportPrices"));

        await lab.StartAsync();
        await lab.PassAsync(180);

        Assert.Equal(new(1, -3, null), lab.Prices.InForce);
        Assert.Equal(
            (1, 1, 4, 0),
            (
                await lab.CountAsync("/tp"),
                await lab.CountAsync(@"/rc(/\d+)?"),
                await lab.CountAsync("/ctti"),
                await lab.CountAsync("/c?ti")
            )
        );
    }

    [Fact]
    public async Task PRC_02_components_add_up_with_blocks_negative_prices_and_a_daily_charge()
    {
        await using var lab = await ClientLab.CreateAsync(60, 60);
        var rig = lab.Rig;
        const string Prices = """[{"fromKWh": 0, "price": 0.000001}, {"fromKWh": 100, "price": 0.000002}], -1.000001""";
        await rig.TariffAsync($""" "exportPrices": [{Prices}], {rig.Series(7200, 300, Prices)}""");
        await rig.ReviseAsync($""" "component": "network", {rig.Series(-600, 172_800, "0.000003")}""");
        await rig.ReviseAsync(rig.Series(7200, 172_800, "0.00001", "dailyCharges"));

        await lab.StartAsync();
        Assert.Equal(new(0.000003m, null, null), lab.Prices.InForce);
        await lab.PassAsync(7200, step: 3600);
        Assert.Equal(new(0.000004m, 0.000001m, 0.00001m), lab.Prices.InForce);
        await lab.PassAsync(300);
        Assert.Equal(new(-0.999998m, -1.000001m, 0.00001m), lab.Prices.InForce);

        await rig.WithdrawAsync();
        await lab.PassAsync(60);
        Assert.Equal(PricesInForce.None, lab.Prices.InForce);
    }

    [Fact]
    public async Task PRC_03_the_tariffs_and_their_intervals_are_each_polled_at_their_own_rate()
    {
        await using var lab = await ClientLab.CreateAsync(profileRate: 120, intervalRate: 240);
        await lab.Rig.TariffAsync(lab.Rig.Series(0, 840, "1"));

        await lab.StartAsync();
        await lab.PassAsync(600);

        Assert.Equal(
            (6, 6, 3),
            (await lab.CountAsync("/tp"), await lab.CountAsync(@"/rc(/\d+)?"), await lab.CountAsync("/ctti"))
        );
    }

    [Fact]
    public async Task PRC_04_each_interval_is_acknowledged_and_only_the_cancelled_ones_are_reported_as_that()
    {
        await using var lab = await ClientLab.CreateAsync(60, 60);
        var rig = lab.Rig;
        await rig.TariffAsync(rig.Series(0, 3600, "2, 1"));
        await rig.ReviseAsync(rig.Series(-600, 86_400, "3, 4", "dailyCharges"));

        // Our intervals never overlap within a component, so the one that is to complete has its own.
        await rig.ReviseAsync($""" "component": "short", {rig.Series(0, 120, "2")}""");
        await lab.StartAsync();
        await lab.PassAsync(60);
        await rig.WithdrawAsync("component=main");
        await lab.PassAsync(180);

        Assert.Equal(["1 2 3", "1 2 6", "1 2 6", "1 6", "1 6"], (await lab.ResponsesAsync()).Order());
    }

    [Fact]
    public async Task PRC_05_components_come_and_go_between_two_polls_of_the_tariffs()
    {
        await using var lab = await ClientLab.CreateAsync(profileRate: 3600, intervalRate: 60);
        var rig = lab.Rig;
        await rig.TariffAsync(rig.Series(0, 120, "1"));
        await lab.StartAsync();
        await rig.ReviseAsync(rig.Series(0, 120, "2", "exportPrices"));
        await lab.PassAsync(60);
        Assert.Equal(new(1, 2, null), lab.Prices.InForce);

        await lab.PassAsync(120);
        await rig.WithdrawAsync("kind=import");
        await rig.ReviseAsync($""" "dailyCharges": [4], {rig.Series(0, 300, "3", "exportPrices")}""");
        await lab.PassAsync(60);
        Assert.Equal(new(null, 3, 4), lab.Prices.InForce);
        await lab.PassAsync(300);

        Assert.Equal(
            ["export", "daily"],
            (await rig.Api.GetAsync("/tariffs/t"))["components"]!.AsArray().Select(one => (string?)one!["kind"])
        );
        Assert.Equal(["1 2 3", "1 2 3", "1 2 3", "1 2 3"], await lab.ResponsesAsync());
        Assert.Equal(
            (1, 1, 2),
            (await lab.CountAsync("/tp"), await lab.CountAsync("/rc"), await lab.CountAsync(@"/rc/\d+"))
        );
    }

    /// <summary>Our client on CSIP-AUS 1.3, in the group <c>g</c>.</summary>
    private sealed class ClientLab(Site site) : IAsyncDisposable
    {
        public SocketRig Rig => site.Rig;

        public PriceFollower Prices { get; private set; } = null!;

        public static async Task<ClientLab> CreateAsync(int profileRate, int intervalRate)
        {
            var site = await Site.CreateAsync(
                fields: $$""" "profile": "csip-aus-1.3", "pollRate": 7200, "pollRates": {"tariffProfileList": {{profileRate}}, "timeTariffIntervalList": {{intervalRate}}}"""
            );
            await site.Api.GroupAsync("g", 0);
            await site.Api.PatchAsync("/devices/ess", """{"groups": ["g"], "postRate": 7200}""");
            await site.Api.PutAsync("/devices/ess/trace", """{"seconds": 900}""");
            return new(site);
        }

        public Task<Translator> StartAsync() =>
            site.StartAsync(site.OptionsFor(site.Address) with { Followers = context => [Prices = new(context)] });

        public Task PassAsync(int seconds, int step = 30) => site.PassAsync(seconds, step);

        /// <summary>How often the client has read a path that ends as the pattern does.</summary>
        public async Task<int> CountAsync(string pattern) =>
            System.Text.RegularExpressions.Regex.Count(
                $"{await site.Api.GetAsync("/devices/ess/trace")}",
                $"""GET /sep2/\S*{pattern}[?"]"""
            );

        /// <summary>For each interval, the statuses that the server has been sent.</summary>
        public async Task<List<string>> ResponsesAsync() =>
            [
                .. (await site.Api.ItemsAsync("/feed?types=eventDelivery&cursor=oldest"))
                    .GroupBy(item => (string?)item["data"]!["id"], item => item["data"]!["code"])
                    .Select(codes => string.Join(' ', codes)),
            ];

        public ValueTask DisposeAsync() => site.DisposeAsync();
    }
}
