using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class EmergencyTests(Browser browser)
{
    [Fact]
    public async Task An_operator_stops_the_fleet_by_keyboard_finds_who_still_generates_and_ends_the_order_from_another_page()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        (string Id, double Watts)[] plants = [("a-obeys", 0), ("b-slack", 2000), ("c-ignores", 9000)];
        foreach (var (id, _) in plants)
        {
            await console.ReportAsync(await console.PlantAsync(id), id, 9000);
        }

        await rig.Api.ControlAsync(""" "group": "feeder" """, 7200, """ "maxLimWPct": 95 """);
        rig.Pass(5);
        await page.GotoAsync("/devices");
        await TabToAsync(page, "a:text-is('Emergency order')");
        await page.Keyboard.PressAsync("Enter");
        await page.ShowsAsync("h1", "Emergency order");
        await TabToAsync(page, "main button");
        await page.Keyboard.PressAsync("Enter");
        await page.ShowsAsync(".field:has([name=description]) .error", "This is required.");
        await page.Keyboard.TypeAsync("Minimum demand");
        await page.Keyboard.PressAsync("Enter");
        await page.ShowsAsync("dialog", "Send this binding control to 3 devices?");
        await page.ShowsAsync("dialog", "It overrides “Power limit: 95\u00A0%” on 3 devices.");
        Assert.Empty((await page.RunAxe()).Violations.Select(rule => rule.Id));

        await TabToAsync(page, "dialog button.grave");
        await page.Keyboard.PressAsync("Enter");
        await Assertions.Expect(page.Locator("dialog [type=checkbox]")).ToBeFocusedAsync();
        Assert.Empty(await rig.Api.ItemsAsync("/controls?binding=true"));
        await page.Keyboard.PressAsync("Space");
        await TabToAsync(page, "dialog button.grave");
        await page.Keyboard.PressAsync("Enter");
        await page.ShowsAsync("h1", "Minimum demand");
        var order = Assert.Single(await rig.Api.ItemsAsync("/controls?binding=true"));
        Assert.Equal(
            """true 3600 {"maxLimWPct":0}""",
            $"{order["fleet"]} {order["durationSeconds"]} {order["modes"]!.ToJsonString()}"
        );

        // Before any verdict, the worst is the one that is furthest from the order.
        rig.Pass(1);
        foreach (var (id, watts) in plants)
        {
            await rig.MeasureAsync(id, watts, seconds: 1);
        }

        await page.ShowsAsync(
            "#response div:has-text('Beyond the order')",
            "and 11\u00A0kW on devices without a verdict yet"
        );
        await page.ShowsAsync("#compliance tbody tr:first-child", "c-ignores");
        for (var round = 0; round < 3; round++)
        {
            rig.Pass(40);
            foreach (var (id, watts) in plants)
            {
                await rig.MeasureAsync(id, watts);
            }
        }

        await page.ShowsAsync("#response div:has-text('Beyond the order')", "11\u00A0kWon 2 devices");
        await Assertions
            .Expect(page.Locator("#compliance td:first-child"))
            .ToHaveTextAsync(["c-ignores", "b-slack", "a-obeys"]);
        await console.ChartShowsAsync(@"Measured, net.*,11000\].*Measured injection.*,11000\].*Ordered.*,0\]");
        await page.ClickAsync("#compliance a:has-text('1 complies')");
        await Assertions.Expect(page.Locator("#compliance td:first-child")).ToHaveTextAsync(["a-obeys"]);

        await page.GotoAsync("/devices/c-ignores");
        await page.ShowsAsync(
            "#why",
            "It is at 9\u00A0kW, which is beyond what the binding control “Minimum demand” allows"
        );
        await page.GotoAsync("/emergency");
        await page.FillAsync("[name=description]", "A second order");
        await page.PressAsync("Preview");
        await page.ShowsAsync("dialog .error:has-text('This ends no binding control') li", "Minimum demand");
        await page.GotoAsync("/curves");
        await page.ShowsAsync("#binding", "A binding control runs for the whole fleet");
        await page.PressAsync("End it");
        await page.PressAsync("Confirm");
        await page.LacksAsync("#binding .banner");
        await Assertions.Expect(page.Locator("main")).ToBeFocusedAsync();
        Assert.Equal("cancelled", (string?)(await rig.Api.GetAsync($"/controls/{order["id"]}"))["status"]);
    }

    [Fact]
    public async Task An_order_for_a_group_never_falls_back_to_the_fleet_and_takes_a_decimal_comma_in_German()
    {
        await using var console = await ConsoleRig.StartAsync(browser, "de-DE");
        var (rig, page) = console;
        await console.PlantAsync("pump", """ "lawfulMinimumW": 4200, "profile": "csip-aus-1.2" """);
        await page.GotoAsync("/groups/feeder");
        await page.ClickLinkAsync("Notfallbefehl");
        await page.GetByLabel("Verbrauch begrenzen").CheckAsync();
        await page.FillAsync("[name=description]", "Überlast");
        await page.FillAsync("[name=group]", "");
        await page.PressAsync("Vorschau");
        await page.ShowsAsync(".field:has([name=group]) .error", "Diese Angabe ist nötig.");

        await page.FillAsync("[name=group]", " feeder 7 ");
        await page.FillAsync("[name='modes.loadLimW']", "1.500");
        await page.PressAsync("Vorschau");
        await page.ShowsAsync(".error", "„1.500“ ist keine Zahl");
        await page.FillAsync("[name='modes.loadLimW']", "1,5");
        await page.PressAsync("Vorschau");
        await page.ShowsAsync("dialog", "Verbrauchsgrenze1,5\u00A0kW");
        await page.ShowsAsync("dialog", "Für 1 Gerät wird er auf die gesetzliche Mindestleistung angehoben.");
        await page.CheckAsync("dialog [type=checkbox]");
        await page.PressAsync("Senden");
        await page.ShowsAsync("#binding", "Für Gruppe feeder läuft");
        var order = Assert.Single(await rig.Api.ItemsAsync("/controls"));
        Assert.Equal("""feeder {"loadLimW":1500}""", $"{order["group"]} {order["modes"]!.ToJsonString()}");

        await page.PressAsync("English");
        await page.ShowsAsync("#binding", "(Load limit: 1.5\u00A0kW)");
    }

    [Fact]
    public async Task A_company_is_told_of_a_binding_order_from_outside_and_a_viewer_is_offered_no_form()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.ReportAsync(await console.PlantAsync("pv"), "pv", 5000);
        await rig.Api.ControlAsync(
            """ "fleet": true, "binding": true, "description": "Storm" """,
            900,
            """ "maxLimWPct": 90 """
        );
        var company = await rig.Api.CreateAsync(
            "/tokens",
            """{"id": "company", "role": "operator", "groups": ["feeder"]}"""
        );
        await page.SignInAsync(rig, (string?)company["token"]);
        await Assertions
            .Expect(page.Locator("#binding"))
            .ToHaveTextAsync("A binding order from outside your company limits your devices.");
        await page.LacksAsync("a[href^='/emergency']");

        var viewer = await rig.Api.CreateAsync("/tokens", """{"id": "viewer", "role": "viewer"}""");
        await page.SignInAsync(rig, (string?)viewer["token"]);
        foreach (
            var path in "/register /new-control /devices/pv /devices/pv/envelope /groups /groups/feeder /schedules /envelopes /curves /presets/rule21?group=feeder /alarms?name=offline".Split(
                ' '
            )
        )
        {
            await page.GotoAsync(path);
            await page.ShowsAsync("#binding", "Storm");
            Assert.Equal((path, 0), (path, await page.Locator("form[data-api]").CountAsync()));
        }
    }

    private static async Task TabToAsync(IPage page, string selector)
    {
        for (
            var presses = 0;
            !await page.Locator(selector).EvaluateAsync<bool>("element => element === document.activeElement");
            presses++
        )
        {
            Assert.True(presses < 60, $"The keyboard does not reach {selector}.");
            await page.Keyboard.PressAsync("Tab");
        }
    }
}
