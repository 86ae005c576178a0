using Sep2Server.Tests.ControlRoom;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.HostedFiles;

[Collection(nameof(Browser))]
public sealed class FilePageTests(Browser browser)
{
    [Fact]
    public async Task An_operator_uploads_a_file_follows_it_and_sets_its_activation()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var device = await console.PlantAsync("pv");
        await page.GotoAsync("/files");
        foreach (
            var (field, text) in new[]
            {
                ("id", "fw"),
                ("mfId", "32473"),
                ("mfModel", "PV-10"),
                ("mfVer", "2.10"),
                ("devices", "pv"),
            }
        )
        {
            await page.FillAsync($"[name={field}]", text);
        }

        await page.PressAsync("Create");
        await page.ChooseFileAsync("[name=file]", "image");
        await page.PressAsync("Upload");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#file", "5 bytes");

        (await device.PutStatusAsync(Assert.Single(await device.FilesAsync()), 4, 100, rig.Now)).Expect(204);
        await page.ReloadAsync();
        await page.ShowsAsync("#deliveries", "bad signature");
        await page.FillAsync("[name=activateTime]", "2040-01-15T12:00");
        await page.PressAsync("Save");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#file", "2040");

        var file = Assert.Single(await device.FilesAsync());
        Assert.Equal("2.10", file.Text("mfVer"));
        Assert.Equal(2040, DateTimeOffset.FromUnixTimeSeconds(file.Number("activateTime")).Year);
    }
}
