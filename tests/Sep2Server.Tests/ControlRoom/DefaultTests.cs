using Microsoft.Playwright;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class DefaultTests(Browser browser)
{
    [Fact]
    public async Task A_page_that_was_opened_earlier_wipes_nothing_of_a_colleagues()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await page.GotoAsync("/groups/feeder");
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"expLimW": 1500}}""");
        await rig.Api.PatchAsync("/groups/feeder", """{"primacy": 9}""");
        await page.UnfoldAsync("Default control");
        await page.FillAsync("[name='modes.maxLimWPct']", "70");
        await page.PressAsync("Set the default");
        await page.ShowsAsync(".error", "Somebody has changed this since the page was opened");
        await page.ShowsAsync(".error", "Export limit1.5\u00A0kW");
        await page.UnfoldAsync("Edit");
        await page.FillAsync("[name=primacy]", "3");
        await page.PressAsync("Save");
        await page.ShowsAsync("details:has([name=primacy]) .error", "Somebody has changed this");

        // A change while the question is open counts too.
        await page.ReloadAsync();
        await page.UnfoldAsync("Default control");
        await page.FillAsync("[name='modes.maxLimWPct']", "70");
        await page.PressAsync("Set the default");
        await page.ShowsAsync("dialog", "Power limitnone70\u00A0%");
        await rig.Api.PatchAsync("/groups/feeder", """{"name": "Renamed"}""");
        await page.PressAsync("Confirm");
        await page.ShowsAsync(".error", "Somebody has changed this");

        foreach (var pct in new[] { 70, 60 })
        {
            await page.FillAsync("[name='modes.maxLimWPct']", $"{pct}");
            await page.PressAsync("Set the default");
            await page.PressAsync("Confirm");
            await page.ShowsAsync("#tree", $"Power limit: {pct}\u00A0%");
        }

        var group = await rig.Api.GetAsync("/groups/feeder");
        Assert.Equal(
            """9 {"maxLimWPct":60,"expLimW":1500}""",
            $"{group["primacy"]} {group["defaultControl"]!["modes"]!.ToJsonString()}"
        );
    }

    [Fact]
    public async Task A_preset_becomes_a_default_with_all_its_values_and_the_groups_below_inherit_it()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await rig.Api.GroupAsync("street", 4, """ "parent": "feeder" """);
        await rig.Api.PutAsync("/groups/feeder/default-control", """{"modes": {"expLimW": 1500}}""");
        await page.GotoAsync("/curves");
        await page.ClickLinkAsync("ieee1547-2018");
        await page.FillAsync("[name=group]", "Feeder 7");
        await page.PressAsync("Choose");
        await page.PressAsync("Set the default of feeder");
        await page.ShowsAsync("dialog", "Frequency droop");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#tree", "Enter service: delay");

        var wanted = (await rig.Api.ItemsAsync("/presets")).Single(preset => (string?)preset["id"] == "ieee1547-2018")[
            "modes"
        ]!.DeepClone();
        wanted["expLimW"] = 1500;
        Assert.True(JsonNode.DeepEquals(wanted, (await rig.Api.GetAsync("/groups/feeder/default-control"))["modes"]));
        await page.GotoAsync("/groups");
        await page.ShowsAsync("tr:has(a:text-is('street'))", "Export limit: 1.5\u00A0kW inherited from feeder");
    }

    [Fact]
    public async Task A_curve_is_previewed_with_its_units_and_slips_are_refused()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await page.GotoAsync("/curves");
        await page.UnfoldAsync("New curve");
        await page.ShowsAsync(".units", "x is percent of the reference voltage, and y is percent.");
        await page.FillAsync("[name=id]", "own");
        foreach (
            var (points, refusal) in new[]
            {
                ("0.92 44\n1.08 -44", "look like values per unit"),
                ("92 44\n108 -44\n100 0", "Point 3 is out of order"),
            }
        )
        {
            await page.FillAsync("[name=points]", points);
            await page.ShowsAsync(".remark", refusal);
            await page.PressAsync("Create");
            await page.ShowsAsync(".error", refusal);
        }

        Assert.Empty(await rig.Api.ItemsAsync("/curves"));
        await Assertions.Expect(page.Locator("form .curve circle")).ToHaveCountAsync(3);
        await page.GetByLabel("turns back on purpose").CheckAsync();
        await page.PressAsync("Create");
        await Assertions.Expect(page.Locator("#curves .curve circle")).ToHaveCountAsync(3);
    }

    [Fact]
    public async Task A_refusal_speaks_in_the_names_and_units_of_the_form()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.PlantAsync("pump", """ "lawfulMinimumW": 4200 """);
        await page.GotoAsync("/new-control?group=feeder");
        await page.FillAsync("[name='modes.impLimW']", "-2");
        await page.PressAsync("Preview");
        await page.ShowsAsync(".error", "“Import limit” is -2\u00A0kW, but must be from 0\u00A0kW");
        await page.FillAsync("[name='modes.impLimW']", "2");
        await page.PressAsync("Preview");
        await page.ShowsAsync(
            ".error",
            "“Import limit” 2\u00A0kW is below the lawful minimum of device 'pump', which is 4.2\u00A0kW."
        );

        await rig.Api.CreateAsync("/schedules", """{"group": "feeder", "valuesW": [1000]}""");
        (await rig.Api.SendAsync("DELETE", "/devices/pump")).Expect(204);
        await page.GotoAsync("/groups/feeder");
        await page.PressAsync("Delete the group");
        await page.PressAsync("Confirm");
        await page.ShowsAsync(".error", "has not ended");
    }
}
