using System.Text;
using Microsoft.Playwright;
using Sep2.Fleet;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class RecordPageTests(Browser browser)
{
    [Fact]
    public async Task A_device_that_has_gone_silent_is_an_alarm_to_acknowledge_and_one_never_seen_is_not()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var plant = await console.PlantAsync("silent", """ "pollRate": 5, "postRate": 5 """);
        await console.PlantAsync("new");
        rig.Pass(1);
        await plant.EndDeviceAsync();
        using (var events = await rig.Api.ListenAsync("?types=alarm"))
        {
            rig.Pass(30);
            await events.NextAsync("alarm");
        }

        await page.GotoAsync("/alarms");
        await page.ShowsAsync("#counts div:has-text('Gone silent') a", "1");
        await page.ShowsAsync("#counts div:has-text('Never seen') a", "1");
        await Assertions.Expect(page.Locator("#alarms td:first-child")).ToHaveTextAsync(["silent"]);

        // The note that is being typed outlives a refresh.
        await page.FillAsync("#alarms [name=note]", "Crew is on the way");
        await console.PlantAsync("newer");
        await page.ShowsAsync("#counts div:has-text('Never seen') a", "2");
        await page.PressAsync("Acknowledge");
        await page.ShowsAsync("#alarms td:last-child", "Crew is on the way");
        await page.ClickAsync("#counts div:has-text('Never seen') a");
        await Assertions.Expect(page.Locator("#devices td:first-child a")).ToHaveTextAsync(["new", "newer"]);
    }

    [Fact]
    public async Task The_audit_trail_and_the_evidence_are_narrowed_by_local_time_person_and_control()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.PlantAsync("pv");
        await rig.Api.ControlAsync(""" "device": "pv", "description": "Old work" """, 60, """ "maxLimWPct": 10 """);
        var token = (string)(await rig.Api.CreateAsync("/tokens", """{"id": "derms", "role": "operator"}"""))["token"]!;
        var start = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(rig.Clock.GetUtcNow().AddDays(3), "Europe/Berlin");
        rig.Pass(600);
        await new Api(rig.Api.Http, () => token).ControlAsync(
            $""" "device": "pv", "description": "Line work", "start": "{start.Rfc3339()}" """,
            1,
            """ "maxLimWPct": 20 """
        );

        var since = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(rig.Clock.GetUtcNow().AddMinutes(-5), "Europe/Berlin");
        foreach (
            var (name, value) in new[]
            {
                ("actor", "derms"),
                ("control", "line work"),
                ("from", $"{since:yyyy-MM-ddTHH:mm}"),
            }
        )
        {
            await page.GotoAsync("/audit?action=control.created");
            await page.FillAsync($"[name={name}]", value);
            await page.PressAsync("Filter");
            await Assertions.Expect(page.Locator("#audit td:nth-child(2)")).ToHaveTextAsync(["token:derms"]);
            await Assertions.Expect(page.Locator($"[name={name}]")).ToHaveValueAsync(value);
        }

        await page.GotoAsync("/evidence?device=pv");
        await page.FillAsync("[name=from]", $"{start:yyyy-MM-dd}");
        await page.FillAsync("[name=to]", $"{start:yyyy-MM-dd}");
        await page.PressAsync("Show");
        await Assertions.Expect(page.Locator("#evidence td:first-child small")).ToHaveTextAsync(["Line work"]);
        await Assertions.Expect(page.Locator("[name=to]")).ToHaveValueAsync($"{start:yyyy-MM-dd}");
        var rows = Encoding
            .UTF8.GetString((await console.DownloadAsync("text=Export as CSV")).Content)
            .TrimEnd()
            .Split('\n');
        Assert.Contains("Line work", Assert.Single(rows[1..]), StringComparison.Ordinal);
        Assert.Equal("evidence.xlsx", (await console.DownloadAsync("text=Export for Excel")).Name);
    }

    [Fact]
    public async Task A_broken_chain_is_an_alert()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await page.GotoAsync("/audit");
        await page.PressAsync("Verify the hash chain and its signatures");
        await page.ShowsAsync(".outcome", "The chain is intact");

        await File.WriteAllTextAsync(rig.Folder["audit.head"], "damaged");
        await page.PressAsync("Verify the hash chain and its signatures");
        await page.ShowsAsync(".outcome[role=alert] .banner", "The audit trail is broken.");
    }

    [Fact]
    public async Task A_company_and_a_webhook_are_created_and_listed()
    {
        await using var receiver = await Feed.WebhookReceiver.StartAsync();
        await using var console = await ConsoleRig.StartAsync(browser, settings: Receiver.Allowed);
        var (rig, page) = console;
        await console.ReportAsync(await console.PlantAsync("pv"), "pv", 5000);
        await page.GotoAsync("/companies");
        await page.FillAsync("[name=id]", "retailer");
        await page.FillAsync("[name=groups]", "Feeder 7");
        await page.PressAsync("Create a token");
        await page.ShowsAsync("#companies tr:has-text('Feeder 7')", "token:retailer");
        await page.ShowsAsync("#companies tr:has-text('Feeder 7')", "5\u00A0kW");

        await page.GotoAsync("/webhooks");
        var form = page.Locator("[data-api='POST /webhooks']");
        await form.Locator("[name=id]").FillAsync("warehouse");
        await form.Locator("[name=url]").FillAsync($"{receiver.Url}");
        await form.Locator("[name=secret]").FillAsync("a-secret-that-is-long-enough-to-be-taken");
        await page.PressAsync("Create");
        await page.ShowsAsync("#webhooks tr:has-text('warehouse')", "active");
        await page.PressAsync("Delete");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#webhooks", "There is no webhook.");
        Assert.Empty(await rig.Api.ItemsAsync("/webhooks"));
    }
}
