using System.Text;
using Microsoft.Playwright;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.GridCodes;

[Collection(nameof(Browser))]
public sealed class GridCodePageTests(Browser browser)
{
    [Fact]
    public async Task An_operator_imports_settings_and_sees_where_the_device_differs()
    {
        await using var rig = await SocketRig.StartAsync();
        var faults = new List<string>();
        var (page, device) = (await browser.OpenAsync(rig, faults), await rig.RegisterAsync("pv"));
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"gradWPct": 100}}""");
        await page.SignInAsync(rig);
        await page.GotoAsync("/devices/pv");
        const string File =
            "PARAMETER,VALUE\nPV_MODE_ENABLE,ENABLED\nPV_CURVE_V1,1.06\nPV_CURVE_P1,1\nPV_CURVE_V2,1.1\nPV_CURVE_P2,0\nMYPARAM,1\n";

        await page.GetByText("Grid code settings").ClickAsync();
        await page.SetInputFilesAsync(
            "[name=file]",
            new FilePayload
            {
                Name = "settings.csv",
                MimeType = "text/csv",
                Buffer = Encoding.UTF8.GetBytes(File),
            }
        );
        await page.PressAsync("Check the settings");
        await page.ShowsAsync("dialog", "MYPARAM (row 7)");
        await page.PressAsync("Import");
        await page.ShowsAsync("#device", "Volt-watt: voltWatt-");

        await device.FollowAsync(Assert.Single(await device.ProgramsAsync()), "DefaultDERControl");
        var settings = Documents
            .Settings(rig.Now)
            .Replace("<setGradW>100", "<modesEnabled>0C</modesEnabled><setGradW>1000", StringComparison.Ordinal);
        (await device.ReportAsync(settings)).Expect(204);
        await page.ReloadAsync();

        await page.ShowsAsync(".notice", "settings differ");
        await page.ShowsAsync("#differences tr:has-text('Volt-watt')", "disabled");
        await page.ShowsAsync("#differences tr:has-text('Ramp rate') td:last-child", "10 % a second");
        Assert.Empty(faults);
    }
}
