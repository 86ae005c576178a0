using Microsoft.Playwright;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class DevicePageTests(Browser browser)
{
    [Fact]
    public async Task A_sentence_says_why_the_device_is_at_its_power_and_the_chart_has_its_orders()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var plant = await console.PlantAsync("pv", """ "profile": "csip-aus-1.2" """);
        async Task SaysAsync(double watts, string sentence)
        {
            rig.Pass(10);
            await console.ReportAsync(plant, "pv", watts);
            await page.GotoAsync("/devices/pv?hours=1");
            await Assertions.Expect(page.Locator("#why")).ToHaveTextAsync(sentence);
        }

        await SaysAsync(8000, "It is at 8 kW by itself: no order bounds its power.");
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"maxLimWPct": 70}}""");
        await SaysAsync(
            3000,
            "It is at 3 kW by itself, within what the default of group feeder allows: Power limit: 70 % (7 kW)."
        );

        await page.ClickLinkAsync("Envelope");
        await page.FillAsync(
            "[name=start]",
            $"{TimeZoneInfo.ConvertTimeBySystemTimeZoneId(rig.Clock.GetUtcNow(), "Europe/Berlin"):yyyy-MM-ddTHH:mm}"
        );
        await page.FillAsync("[name='sites.0.expLimW']", "4.5 2");
        await page.PressAsync("Preview");
        await page.PressAsync("Publish");
        await page.ShowsAsync("#envelope .scroll tbody tr", "Export limit: 4.5\u00A0kW");
        await page.GotoAsync("/envelopes");
        await page.ShowsAsync("#envelopes tr:has-text('pv')", "Export limit: 4.5\u00A0kW");

        await rig.MeasureAsync("pv", 4500, point: Sep2.Fleet.MeasuringPoint.Site);
        await SaysAsync(5000, "Its site is at 4.5 kW, because its envelope holds it there: Export limit: 4.5 kW.");
        await rig.Api.ControlAsync(""" "device": "pv", "description": "Trial" """, 300, """ "targetW": 2000 """);
        await rig.MeasureAsync("pv", 100, seconds: 1, Sep2.Fleet.MeasuringPoint.Site);
        await SaysAsync(600, "It is at 600 W, although the control “Trial” asks for more: Power: 2 kW.");
        await console.ChartShowsAsync(
            @"Measured.*,600\].*at the site.*,100\].*Set-point.*,2000\].*Limit on injection.*,7000\].*Envelope, export.*,4500\]"
        );

        await page.ClickLinkAsync("Envelope");
        await page.PressAsync("Withdraw the envelope");
        await page.PressAsync("Confirm");
        await page.LacksAsync("text=Withdraw the envelope");
    }

    [Fact]
    public async Task Readings_from_before_a_change_of_rate_are_joined_and_an_outage_is_not()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.PlantAsync("pv", """ "pollRate": 5, "postRate": 5 """);
        foreach (var minutesAgo in new[] { 55, 50, 45, 40, 10, 5, 0 })
        {
            await rig.MeasureAsync("pv", 1000 + minutesAgo, -60 * minutesAgo);
        }

        await page.GotoAsync("/devices/pv?hours=1");
        var points = JsonNode.Parse((await page.GetAttributeAsync(".chart", "data-chart"))!)!["lines"]![0]![
            "points"
        ]!.AsArray();
        Assert.Equal([1055, 1050, 1045, 1040, null, 1010, 1005, 1000], points.Select(point => (int?)point![1]));
    }

    [Fact]
    public async Task A_late_disconnect_a_late_shortfall_and_each_members_shares_are_shown()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        foreach (var (id, watts) in new[] { ("a", 30_000), ("b", 10_000) })
        {
            await (
                await rig.RegisterAsync(id, $$""" "groups": ["feeder"], "ratings": {"maxW": {{watts}}} """)
            ).EndDeviceAsync();
        }

        var values = Enumerable.Range(0, 192).Select(index => index == 190 ? 55_000 : 4000 * (1 + (index % 2)));
        await rig.Api.CreateAsync(
            "/schedules",
            $$"""{"id": "days", "group": "feeder", "intervalSeconds": 900, "valuesW": [{{string.Join(',', values)}}]}"""
        );
        await page.GotoAsync("/schedules/days");
        await Assertions.Expect(page.Locator("#schedule .scroll tbody tr")).ToHaveCountAsync(192);
        await page.ShowsAsync(".notice", "Intervals with a shortfall: 1.");
        await page.ShowsAsync(".notice", "the largest is 15\u00A0kW");

        await page.ClickLinkAsync("Shares by member");
        await page.ShowsAsync("#shares tbody tr:nth-child(1) td:nth-child(2)", "3\u00A0kW");
        await page.ShowsAsync("#shares tbody tr:nth-child(2) td:nth-child(3)", "2\u00A0kW");

        await page.GotoAsync("/");
        await page.ShowsAsync("#running tr:has-text('feeder')", "4\u00A0kW");
        await page.LacksAsync("text=No control");

        await rig.Api.ControlAsync(
            $""" "device": "a", "start": "{rig.In(23 * 3600)}" """,
            600,
            """ "connect": false """
        );
        await page.GotoAsync("/devices/a");
        await page.ShowsAsync("#timeline .notice", "It is switched off from");
        await page.ShowsAsync("#timeline table", "Connect: off");
        Assert.InRange(await page.Locator("#timeline tbody tr").CountAsync(), 96, 100);
    }

    [Fact]
    public async Task A_link_is_edited_a_heading_follows_its_name_and_an_overruled_rating_says_so()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var plant = await console.PlantAsync("pv");
        (await plant.ReportAsync(Documents.Capability(watts: 600))).Expect(204);
        await page.GotoAsync("/devices/pv");
        await page.ShowsAsync(
            ".tiles",
            "6\u00A0kWas the device reports, which is lower than the 10\u00A0kW given here"
        );
        await page.UnfoldAsync("Edit");
        await page.FillAsync("[name=name]", "Barn roof");
        await page.PressAsync("Save");
        await page.ShowsAsync("h1", "Barn roof");
        await Assertions.Expect(page).ToHaveTitleAsync("Barn roof (pv) · Sep2Server");

        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "rtu", "link": {"protocol": "iec104", "tunnel": {"gateway": "ETST0000000001"}, "commonAddress": 1, "points": {"w": 1001, "var": 1002}}}"""
        );
        await page.GotoAsync("/devices/rtu");
        await page.UnfoldAsync("Edit the link");
        await page.FillAsync("[name='link.tunnel.gateway']", "ETST0000000002");
        await page.FillAsync("[name=link]", """{"commonAddress": 7, "points": {"w": 1001}}""");
        await page.PressAsync("Save the link");
        await page.PressAsync("Confirm");
        await page.ShowsAsync(".outcome", "Done.");
        var link = (await rig.Api.GetAsync("/devices/rtu"))["link"]!;
        Assert.Equal(
            """ETST0000000002 7 {"w":1001}""",
            $"{link["tunnel"]!["gateway"]} {link["commonAddress"]} {link["points"]!.ToJsonString()}"
        );
    }

    [Fact]
    public async Task The_capability_test_starts_from_the_page_and_raises_no_banner()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.ReportAsync(await console.PlantAsync("pv"), "pv", 8000);
        await page.GotoAsync("/devices/pv");
        await page.UnfoldAsync("Capability test");
        await page.PressAsync("Run the test");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#report", "Result: running");
        Assert.NotEmpty(await rig.Api.ItemsAsync("/controls?binding=true&status=active"));
        await page.LacksAsync("#binding .banner");
    }
}
