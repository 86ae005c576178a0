using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Sep2.Fleet;

namespace Sep2Server.Tests.Operating;

[Collection(nameof(Browser))]
public sealed class BrowserTests(Browser browser)
{
    private const string Markup = "<img src=x onerror=alert(1)> \"=1+1\"";

    private readonly List<string> _faults = [];

    [Fact]
    public async Task An_operator_registers_imports_sends_and_cancels_and_the_chart_follows()
    {
        await using var rig = await SocketRig.StartAsync();
        var (page, battery) = (await browser.OpenAsync(rig, _faults), rig.NewClient());
        await page.SignInAsync(rig);

        await page.GotoAsync("/register");
        await page.FillAsync("[name=id]", "ess-1");
        await page.FillAsync("[name=name]", Markup);
        await page.FillAsync("[name='ratings.maxW']", "50");
        await page.FillAsync("[name=lfdi]", $"{battery.Lfdi}");
        await page.FillAsync("[name=pin]", "111111");
        await page.PressAsync("Register");
        await page.ShowsAsync(".field:has([name=pin]) .error", "check digit");
        Assert.Equal(Markup, await page.InputValueAsync("[name=name]"));
        await page.FillAsync("[name=pin]", "111115");
        await page.PressAsync("Register");
        await page.ShowsAsync("h1", Markup);
        await page.ShowsAsync(".steps", "It has never called");
        Assert.Equal(50_000, (int)(await rig.Api.GetAsync("/devices/ess-1"))["ratings"]!["maxW"]!);

        await rig.Api.PatchAsync("/devices/ess-1", """{"name": "Renamed meanwhile"}""");
        await page.GetByText("Edit", new() { Exact = true }).ClickAsync();
        await page.FillAsync("[name='ratings.maxChargeW']", "20");
        await page.PressAsync("Save");
        await page.ShowsAsync(".outcome", "Done.");
        var edited = await rig.Api.GetAsync("/devices/ess-1");
        Assert.Equal(
            "Renamed meanwhile 50000 20000",
            $"{edited["name"]} {edited["ratings"]!["maxW"]} {edited["ratings"]!["maxChargeW"]}"
        );

        await page.GotoAsync("/register");
        var csv = $"Fleet\n\nID;LFDI;Max power (kW)\npv-1;{rig.NewClient().Lfdi};7,5\npv-2;{rig.NewClient().Lfdi};10\n";
        await page.SetInputFilesAsync(
            "[name=file]",
            new FilePayload
            {
                Name = "fleet.csv",
                MimeType = "text/csv",
                Buffer = Encoding.UTF8.GetBytes(csv),
            }
        );
        await page.PressAsync("Check the file");
        await page.ShowsAsync("dialog", "Register 2 devices?");
        Assert.Single(await rig.Api.ItemsAsync("/devices"));
        await page.PressAsync("Import");
        await page.ShowsAsync("table:has-text('pv-1')", "7.5\u00A0kW");

        rig.Pass(10);
        await page.GotoAsync("/new-control?device=ess-1");
        await page.FillAsync("[name='modes.targetW']", "-12.5");
        await page.PressAsync("Preview");
        await page.ShowsAsync("dialog", "-12.5\u00A0kW");
        Assert.Empty(await rig.Api.ItemsAsync("/controls"));
        await page.PressAsync("Send");
        await page.ShowsAsync("#control", "pending");
        var (controlPage, control) = (page.Url, Assert.Single(await battery.ControlsAsync()));
        (await battery.RespondAsync(control, 2, rig.Now)).Expect(201);
        await page.ShowsAsync("#control", "started");

        await page.GotoAsync("/devices/ess-1?hours=1");
        await ChartShowsAsync(page, "Set-point.*,-12500]");
        var mirror = await battery.MirrorAsync(Documents.Register("01"));
        (await battery.SendAsync("POST", mirror, Documents.Reading("01", rig.Now, -12_345))).Expect(201);
        await ChartShowsAsync(page, "Measured.*,-12345]");
        await Assertions.Expect(page.Locator(".chart canvas")).ToBeVisibleAsync();

        rig.Pass(60);
        await page.GotoAsync(controlPage);
        await page.PressAsync("Cancel the control");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#control .facts", "cancelled");
        await page.GotoAsync("/devices/ess-1?hours=1");
        await ChartShowsAsync(page, $@"Set-point.*\[{rig.Now},null]");
        Assert.Equal(
            "admin",
            (string?)Assert.Single(await rig.Api.ItemsAsync("/audit?action=control.cancelled"))["actor"]
        );

        await rig.StopAsync();
        await page.ShowsAsync("#lost", "cannot be reached");
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task People_sign_in_at_the_identity_provider_and_get_their_role()
    {
        await using var provider = await MockProvider.StartAsync();
        await using var rig = await SocketRig.StartAsync(provider.Settings);
        var page = await browser.OpenAsync(rig, _faults);

        await page.GotoAsync("/devices");
        await page.GetByText("Sign in with").ClickAsync();
        await page.ShowsAsync(".error", "night-shift@example.org, who has no role");

        await rig.Api.PutAsync("/users", """{"name": "Night-Shift@example.org", "role": "viewer"}""");
        await page.GotoAsync("/devices");
        await page.GetByText("Sign in with").ClickAsync();
        await page.ShowsAsync("h1", "Devices");
        await page.GotoAsync("/access");
        await page.ShowsAsync("main", "needs the role admin");
        Assert.Equal(
            "user:night-shift@example.org",
            (string?)Assert.Single(await rig.Api.ItemsAsync("/audit?action=user.signedIn"))["actor"]
        );

        await page.PressAsync("Sign out");
        await page.GotoAsync("/devices");
        await page.ShowsAsync("h1", "Sign in");
        Assert.Empty(_faults);
    }

    [Fact]
    public async Task A_large_group_and_the_fleet_have_a_chart_of_their_history()
    {
        const int Members = 600;
        await using var rig = await SocketRig.StartAsync();
        var page = await browser.OpenAsync(rig, _faults);
        await rig.Api.GroupAsync("vpp", 5);
        var rows = Enumerable.Range(1, Members).Select(number => $"pv-{number},{number:x8}{number:x32},vpp,5000\n");
        (await rig.Api.ImportAsync("/devices/import", $"id,lfdi,groups,maxW\n{string.Concat(rows)}")).Expect(201);
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change =>
            {
                foreach (var entry in rig.Services.GetRequiredService<DeviceIndex>().All)
                {
                    foreach (var hours in Enumerable.Range(0, 24))
                    {
                        change.Add(
                            new(
                                entry.Key,
                                new(Quantity.W),
                                new(change.Time.AddHours(-hours), default, 100 * hours, Quality.Good)
                            )
                        );
                    }
                }
            });

        await page.SignInAsync(rig);
        await ChartShowsAsync(page, $"Measured.*,{Members * 2300}].*,{Members * 100}]");
        await page.GotoAsync("/groups/vpp");
        await ChartShowsAsync(page, $"Measured.*,{Members * 2300}].*,{Members * 100}]");
        Assert.Empty(_faults);
    }

    private static Task ChartShowsAsync(IPage page, string pattern) =>
        Assertions.Expect(page.Locator(".chart")).ToHaveAttributeAsync("data-chart", new Regex(pattern));
}
