using System.IO.Compression;
using System.Text;
using Microsoft.Playwright;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class DeviceListTests(Browser browser)
{
    [Fact]
    public async Task An_export_has_the_rows_of_the_filter_keeps_text_as_text_and_imports_unchanged()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        await console.PlantAsync("007", """ "name": "Müller Süd", "pin": "000019", "tags": {"feeder": "07"} """);
        await console.PlantAsync("other");
        await page.GotoAsync("/devices");
        await page.FillAsync("[name=search]", " müller ");
        await page.FillAsync("[name=group]", "Feeder 7 ");
        await page.PressAsync("Filter");
        await Assertions.Expect(page.Locator("#devices td:first-child a")).ToHaveTextAsync(["007"]);

        var csv = await console.DownloadAsync("text=Export as CSV");
        Assert.Equal(
            ["id", "007"],
            Encoding
                .UTF8.GetString(csv.Content)
                .Split("\r\n", StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split(',')[0])
        );
        var workbook = await console.DownloadAsync("text=Export for Excel");
        using var zip = new ZipArchive(new MemoryStream(workbook.Content));
        var texts = XDocument
            .Load(zip.GetEntry("xl/worksheets/sheet1.xml")!.Open())
            .Descendants()
            .Where(cell => (string?)cell.Attribute("t") == "inlineStr");
        Assert.Superset(
            new HashSet<string> { "007", "Müller Süd", "000019" },
            texts.Select(cell => cell.Value).ToHashSet()
        );

        foreach (var (name, content) in new[] { csv, workbook })
        {
            await page.GotoAsync("/register");
            await page.SetInputFilesAsync(
                "[name=file]",
                new FilePayload
                {
                    Name = name,
                    MimeType = "application/octet-stream",
                    Buffer = content,
                }
            );
            await page.PressAsync("Check the file");
            await page.ShowsAsync("dialog", "The file changes nothing.Rows that are so already: 1.");
        }
    }

    [Fact]
    public async Task A_file_that_was_mended_is_asked_for_again_and_then_imports()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var (path, lfdi) = (rig.Folder["fleet.csv"], rig.NewClient().Lfdi);
        await File.WriteAllTextAsync(path, $"id,lfdi,maxW\npv,{lfdi},many\n");
        await page.GotoAsync("/register");
        await page.SetInputFilesAsync("[name=file]", path);
        await page.PressAsync("Check the file");
        await page.ShowsAsync(".error", "Mend these cells, and choose the file again.");

        await page.SetInputFilesAsync("[name=file]", path);
        await File.WriteAllTextAsync(path, $"id,lfdi,maxW\npv,{lfdi},5000\n");
        File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddMinutes(1));
        await page.PressAsync("Check the file");
        await page.ShowsAsync(".error", "The file has changed since you chose it.");

        await page.SetInputFilesAsync("[name=file]", path);
        await page.PressAsync("Check the file");
        await page.PressAsync("Import");
        await page.ShowsAsync("#devices", "5\u00A0kW");
    }

    [Fact]
    public async Task The_peer_that_was_aimed_at_is_adopted_while_others_knock_and_leave()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        Sep2Client[] peers = [rig.NewClient(), rig.NewClient(), rig.NewClient(), rig.NewClient()];
        foreach (var peer in peers[..3])
        {
            await peer.SendAsync("GET", "/sep2/dcap");
            rig.Pass(1);
        }

        await page.GotoAsync("/register");
        var aimedAt = page.Locator($"tr:has-text('{peers[1].Lfdi}')");
        await aimedAt.Locator("code").SelectTextAsync();
        await aimedAt.Locator("button").HoverAsync();

        await peers[1].SendAsync("GET", "/sep2/dcap");
        await peers[3].SendAsync("GET", "/sep2/dcap");
        await rig.Api.CreateAsync("/devices", $$"""{"id": "taken", "lfdi": "{{peers[0].Lfdi}}"}""");
        await page.ShowsAsync("#strangers tr[inert]", $"{peers[0].Lfdi}");
        await page.ShowsAsync("#strangers tbody tr:last-child", $"{peers[3].Lfdi}");
        Assert.Equal($"{peers[1].Lfdi}", await page.EvaluateAsync<string>("getSelection().toString()"));

        await page.Mouse.DownAsync();
        await page.Mouse.UpAsync();
        await page.ShowsAsync("dialog", $"Register {peers[1].Lfdi}");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("h1", $"{peers[1].Lfdi}");
        await page.ShowsAsync(".steps", "before it was registered");
    }

    [Fact]
    public async Task The_whole_list_is_sorted_across_pages_and_a_filter_that_names_nothing_is_explained_in_place()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var rows = Enumerable
            .Range(10, 60)
            .Select(number => $"pv-{number},Roof {number},{number:x8}{number:x32},feeder,{number}000\n");
        (await rig.Api.ImportAsync("/devices/import", $"id,name,lfdi,groups,maxW\n{string.Concat(rows)}")).Expect(201);
        await Compliance.ComplianceRig.MeasureAsync(rig, "pv-65", 7000);
        await Compliance.ComplianceRig.MeasureAsync(rig, "pv-20", -3000);
        await page.GotoAsync("/");
        await page.ClickLinkAsync("Who generates most now");
        await page.ShowsAsync("#devices tbody tr:nth-child(1)", "pv-65");
        await page.ShowsAsync("#devices tbody tr:nth-child(2)", "pv-20");
        await page.ClickLinkAsync("Rated");
        await page.ClickLinkAsync("Next page");
        await page.ShowsAsync("#devices tbody tr", "pv-60");

        await page.GotoAsync("/controls");
        await page.Locator("[name=device]").PressSequentiallyAsync("roof 42");
        await Assertions.Expect(page.Locator("#suggestions option")).ToHaveAttributeAsync("value", "pv-42");
        await page.GotoAsync("/devices?group=No%20such%20feeder");
        await page.ShowsAsync("h1", "Devices");
        await page.ShowsAsync(".notice", "Nothing is called “No such feeder”.");
        await page.LacksAsync("#devices table");
        await Assertions.Expect(page.Locator("[name=group]")).ToHaveValueAsync("No such feeder");
    }
}
