using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

/// <summary>Forms that show none of the values of the record that they change.</summary>
[Collection(nameof(Browser))]
public sealed class BlankFormTests(Browser browser)
{
    [Fact]
    public async Task A_form_says_what_it_would_wipe_and_changes_the_record_that_is_chosen()
    {
        await using var receiver = await Feed.WebhookReceiver.StartAsync();
        await using var console = await ConsoleRig.StartAsync(browser, settings: Receiver.Allowed);
        var (rig, page) = console;
        await rig.Api.GroupAsync("depot", 5);
        await rig.Api.PutAsync("/users", """{"name": "viewer@example.org", "role": "viewer", "groups": ["depot"]}""");
        await page.GotoAsync("/access");
        await page.FillAsync("[data-api='PUT /users'] [name=name]", "viewer@example.org");
        await page.SelectOptionAsync("[data-api='PUT /users'] [name=role]", "operator");
        await page.PressAsync("Give the role");
        await page.ShowsAsync("dialog tr:has-text('depot')", "Empty is the whole fleet.");

        const string Policy = "/groups/depot/reservation-policy";
        await rig.Api.PutAsync(
            Policy,
            """{"decidedBy": "derms", "importCapacityW": 50000, "exportCapacityW": 30000}"""
        );
        await page.GotoAsync("/reservations");
        await page.ClickAsync("details.card summary");
        await page.FillAsync("[data-replaces] [name=id]", "depot");
        await page.FillAsync("[name=importCapacityW]", "60");
        await page.PressAsync("Save");
        await page.ShowsAsync("dialog tr:has-text('30 kW')", "Empty is no limit");
        await rig.Api.PutAsync(Policy, """{"decidedBy": "derms", "importCapacityW": 70000}""");
        await page.PressAsync("Confirm");
        await page.ShowsAsync(".outcome.error", "Somebody has changed this");
        Assert.Equal(70000, (int?)(await rig.Api.GetAsync(Policy))["importCapacityW"]);

        foreach (var id in (string[])["a", "b"])
        {
            await rig.Api.CreateAsync(
                "/webhooks",
                $$"""{"id": "{{id}}", "url": "{{receiver.Url}}", "secret": "a secret of some length, for a test", "types": ["alarm"]}"""
            );
        }

        await page.GotoAsync("/webhooks");
        await page.ClickAsync("details.card summary");
        await page.FillAsync("details.card [name=url]", $"{receiver.Url}/new");
        foreach (var id in (string[])["a", "b"])
        {
            await page.SelectOptionAsync("details.card [name=id]", id);
            await page.PressAsync("Save");
            await page.ShowsAsync($"#webhooks tr[data-key={id}]", "/new");
        }
    }
}
