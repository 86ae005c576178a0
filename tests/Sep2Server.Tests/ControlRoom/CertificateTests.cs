using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Sep2.Pki;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class CertificateTests(Browser browser)
{
    [Fact]
    public async Task A_revoked_device_is_offline_at_once_even_while_the_servers_certificate_is_damaged()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var (plant, other) = (await IssuedPlantAsync(rig, "pv"), await IssuedPlantAsync(rig, "other"));
        await console.ReportAsync(plant, "pv", 5000);
        await console.ReportAsync(other, "other", 5000);
        Assert.Equal(2, (int)(await rig.Api.GetAsync("/groups/feeder/totals"))["online"]!);
        await File.WriteAllTextAsync(rig.Folder["pki/server.crt"], "damaged");

        await page.GotoAsync("/pki");
        await page.ShowsAsync("#pki", "The file server.crt cannot be read.");
        await page.ClickAsync($"#issued tr:has-text('{plant.Lfdi}') button");
        await page.PressAsync("Confirm");
        await page.ShowsAsync($"#issued tr:has-text('{plant.Lfdi}')", "revoked");
        await page.GotoAsync("/devices/pv");
        await page.ShowsAsync(".tiles", "certificate refused");
        Assert.Equal(1, (int)(await rig.Api.GetAsync("/groups/feeder/totals"))["online"]!);

        await rig.Api.SendAsync("POST", "/pki/blocks", $$"""{"lfdi": "{{other.Lfdi}}"}""");
        Assert.False((bool)(await rig.Api.GetAsync("/devices/other"))["online"]!);
        await rig.Api.SendAsync("DELETE", $"/pki/blocks/{other.Lfdi}");
        Assert.True((bool)(await rig.Api.GetAsync("/devices/other"))["online"]!);
    }

    [Fact]
    public async Task Revoking_the_issuing_CA_asks_its_own_question_voids_its_devices_and_raises_an_alarm()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var plant = await IssuedPlantAsync(rig, "pv");
        await plant.EndDeviceAsync();
        await page.GotoAsync("/pki");
        await page.LacksAsync("#issued tr:has(td:text-is('serca')) button");
        await page.ClickAsync("#issued tr:has(td:text-is('mica')) button");
        await page.ShowsAsync("dialog", "mica is a CA. Revoke it for good? Certificates that it has issued: 2.");
        await page.CheckAsync("dialog [type=checkbox]");
        await page.PressAsync("Confirm");

        await page.ShowsAsync($"#issued tr:has-text('{plant.Lfdi}')", "void");
        await page.ShowsAsync("#trusted tr:has-text('Test-MICA')", "void");
        await page.ShowsAsync("#pki .notice", "is refused");
        Assert.False((bool)(await rig.Api.GetAsync("/devices/pv"))["online"]!);
        Assert.Equal(
            "void",
            (string?)Assert.Single(await rig.Api.ItemsAsync($"/pki/certificates?search={plant.Lfdi}"))["status"]
        );
        Assert.Single(await rig.Api.ItemsAsync("/audit?action=alarm.raised"));
    }

    [Fact]
    public async Task Removing_a_CA_promises_only_what_then_happens()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var plant = await IssuedPlantAsync(rig, "pv");
        await plant.EndDeviceAsync();
        await page.GotoAsync("/pki");
        await page.ClickAsync("#trusted tr:has-text('Test-MICA') button:text-is('Remove')");
        await page.ShowsAsync("dialog", "Peers that send it themselves, as most do, stay connected");
        await page.PressAsync("Back");

        await page.ClickAsync("#trusted tr:has-text('Test-SERCA') button:text-is('Remove')");
        await page.ShowsAsync("dialog", "The CAs below it become void");
        await page.CheckAsync("dialog [type=checkbox]");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#trusted tr:has-text('CN=Test-MICA') .state", "void");
        await page.ShowsAsync($"#issued tr:has-text('{plant.Lfdi}')", "void");
        await page.ClickAsync("#trusted tr:has-text('CN=Test-MICA') button:text-is('Remove')");
        await page.ShowsAsync("dialog", "nothing is cut");
    }

    [Fact]
    public async Task A_double_click_makes_one_key_or_token_which_stays_and_downloads_have_their_own_names()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await page.GotoAsync("/access");
        await page.FillAsync("[name=id]", "derms");
        var create = page.Locator("text=Create a token");
        await create.DblClickAsync(new() { Delay = 150 });
        await page.ShowsAsync(".outcome.kept", "sep2_");
        await create.ClickAsync();
        await page.ShowsAsync(".error", "This is required.");
        await page.ShowsAsync(".outcome.kept", "sep2_");

        await page.GotoAsync("/pki");
        await page.UnfoldAsync("Issue a certificate, or sign a request");
        await page.FillAsync("details[open] [name=name]", "barn-roof");
        await page.Locator("button:text-is('Issue')").DblClickAsync(new() { Delay = 150 });
        var (key, certificate) = (
            await console.DownloadAsync("text=Save barn-roof.key"),
            await console.DownloadAsync("text=Save barn-roof.crt")
        );
        using var pair = X509Certificate2.CreateFromPem(
            Encoding.ASCII.GetString(certificate.Content),
            Encoding.ASCII.GetString(key.Content)
        );
        Assert.Single(await rig.Api.ItemsAsync("/pki/certificates?search=barn"));

        var again = await console.DownloadAsync("#issued tr:has-text('barn-roof') a");
        Assert.Equal(
            ("barn-roof.crt", pair.ExportCertificatePem() + "\n"),
            (again.Name, Encoding.ASCII.GetString(again.Content))
        );
        var root = await console.DownloadAsync("#trusted tr:has-text('Test-SERCA') a");
        Assert.Equal(Certificate.Load(rig.Folder["pki/serca.crt"])[0].ToPem(), Encoding.ASCII.GetString(root.Content));
        Assert.Equal("Test-SERCA.crt", root.Name);

        await page.GotoAsync("/register");
        await page.SetInputFilesAsync("[name=certificate]", rig.Folder["pki/serca.crt"]);
        await page.PressAsync("Register");
        await page.ShowsAsync(".field:has([name=certificate]) .error", "CA");
    }

    [Fact]
    public async Task Long_lists_of_blocks_and_refusals_are_whole()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var trust = rig.Services.GetRequiredService<LiveTrust>();
        foreach (var number in Enumerable.Range(1, 55))
        {
            new RevocationCommands(trust.Folder, "test").Block(Lfdi.Parse($"{number:x40}"), default);
            trust.Refusals.Add(new(rig.Clock.GetUtcNow(), $"peer {number}", $"cause {number}", null));
        }

        trust.Reload();
        await page.GotoAsync("/pki");
        await Assertions.Expect(page.Locator("#blocks tbody tr")).ToHaveCountAsync(55);
        await Assertions.Expect(page.Locator("#refusals tbody tr")).ToHaveCountAsync(55);
    }

    /// <summary>A device whose certificate is on record.</summary>
    private static async Task<Sep2Client> IssuedPlantAsync(SocketRig rig, string id)
    {
        var client = rig.ClientWith(
            new IssueCommands(rig.Pki, "test").Issue(new(rig.Pki, "device", null, null), id, null, null)
        );
        await rig.Api.CreateAsync(
            "/devices",
            $$"""{"id": "{{id}}", "lfdi": "{{client.Lfdi}}", "groups": ["feeder"]}"""
        );
        return client;
    }
}
