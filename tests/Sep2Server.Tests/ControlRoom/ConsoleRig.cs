using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Playwright;
using Sep2.Admin;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

/// <summary>A server with the group <c>feeder</c>, and a browser that is signed in to it as the admin.</summary>
internal sealed class ConsoleRig(SocketRig server, IPage page, List<string> faults) : IAsyncDisposable
{
    public const string Markup = "<b>x</b>";

    public static async Task<ConsoleRig> StartAsync(Browser browser, string locale = "en-GB", params string[] settings)
    {
        var server = SocketRig.Create([ComplianceRig.Grace, .. settings]);
        var faults = new List<string>();
        await server.LaunchAsync();
        try
        {
            await server.Api.GroupAsync("feeder", 5, """ "name": "Feeder 7" """);
            var page = await browser.OpenAsync(server, faults, locale);
            await page.SignInAsync(server);
            return new(server, page, faults);
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    public static List<string> PatternsOf(Rig rig) =>
        [
            .. rig
                .Services.GetRequiredService<EndpointDataSource>()
                .Endpoints.OfType<RouteEndpoint>()
                .Where(route => route.Metadata.GetMetadata<ConsolePage>() is not null)
                .Select(route => route.RoutePattern.RawText!),
        ];

    /// <summary>Gives every page something to show, under the id <c>x</c> and with markup in its names.</summary>
    /// <returns>The path of each page.</returns>
    public static async Task<List<string>> FurnishAsync(Rig rig)
    {
        await rig.Api.GroupAsync("x", 1, $""" "name": "{Markup}" """);
        var device = await rig.RegisterAsync(
            "x",
            $$""" "name": "{{Markup}}", "groups": ["x"], "ratings": {"maxW": 5000} """
        );
        await device.MirrorAsync(Documents.Reading("01", rig.Now, 1234, Documents.Type()));
        await rig.Api.ControlAsync(
            $""" "id": "x", "group": "x", "binding": true, "description": "{Markup}" """,
            900,
            """ "maxLimWPct": 60 """
        );
        await rig.Api.CreateAsync(
            "/schedules",
            $$"""{"id": "x", "group": "x", "description": "{{Markup}}", "intervalSeconds": 900, "valuesW": [1000, 9000]}"""
        );
        var envelope =
            $$"""{"start": "{{rig.In(0)}}", "intervalSeconds": 900, "sites": [{"device": "x", "genLimW": [4000, 3000]}]}""";
        (await rig.Api.SendAsync("POST", "/envelopes", envelope)).Expect(200);
        await rig.Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "x", "group": "x", "name": "{{Markup}}", "currency": "EUR", "timeZone": "UTC", "timeOfUse": [{"importPrice": 0.3}], "dailyCharge": 0.4}"""
        );
        await rig.Api.CreateAsync(
            "/files",
            $$"""{"id": "x", "type": "firmware", "mfId": 1, "mfModel": "{{Markup}}", "mfVer": "1", "group": "x"}"""
        );
        (await rig.Api.SendAsync("POST", "/presets/ieee1547-2018/install")).Expect(200);
        await rig.Api.CreateAsync("/tokens", """{"id": "x", "role": "viewer", "groups": ["x"]}""");
        await Events.EventRig.FurnishConsoleAsync(rig, device, Markup);
        var test = (string)(await rig.Api.CreateAsync("/devices/x/tests", "{}"))["id"]!;

        return PatternsOf(rig)
            .ConvertAll(pattern =>
                pattern
                    .Replace("/presets/{id}", "/presets/rule21?group=x", StringComparison.Ordinal)
                    .Replace("{id}", "x", StringComparison.Ordinal)
                    .Replace("{test}", test, StringComparison.Ordinal)
            );
    }

    public void Deconstruct(out SocketRig rig, out IPage browserPage) => (rig, browserPage) = (server, page);

    /// <summary>A PV plant of 10 kW in the group.</summary>
    public Task<Sep2Client> PlantAsync(string id, string fields = "") =>
        server.RegisterAsync(
            id,
            $$""" "groups": ["feeder"], "ratings": {"maxW": 10000}{{(fields.Length > 0 ? ", " : "")}}{{fields}} """
        );

    /// <summary>The device calls, and its meter shows so many watts.</summary>
    public async Task ReportAsync(Sep2Client client, string id, double watts)
    {
        await client.EndDeviceAsync();
        await server.MeasureAsync(id, watts);
    }

    public Task ChartShowsAsync(string pattern) =>
        Assertions.Expect(page.Locator(".chart")).ToHaveAttributeAsync("data-chart", new Regex(pattern));

    /// <returns>The name under which a link's file is saved, and its content.</returns>
    public async Task<(string Name, byte[] Content)> DownloadAsync(string selector)
    {
        var download = await page.RunAndWaitForDownloadAsync(() => page.Locator(selector).First.ClickAsync());
        return (download.SuggestedFilename, await File.ReadAllBytesAsync(await download.PathAsync()));
    }

    public async ValueTask DisposeAsync()
    {
        await page.CloseAsync();
        await server.DisposeAsync();
        Assert.Empty(faults);
    }
}
