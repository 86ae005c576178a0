using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class EveryPageTests(Browser browser)
{
    [Theory]
    [InlineData("en-GB", ColorScheme.Light, 1280)]
    [InlineData("de-DE", ColorScheme.Dark, 390)]
    public async Task Every_page_passes_axe_fits_the_window_and_tells_of_a_binding_control(
        string locale,
        ColorScheme colours,
        int width
    )
    {
        await using var console = await ConsoleRig.StartAsync(browser, locale);
        var (rig, page) = console;
        await page.EmulateMediaAsync(new() { ColorScheme = colours });
        await page.SetViewportSizeAsync(width, 900);

        var faults = new List<string>();
        foreach (var path in await ConsoleRig.FurnishAsync(rig))
        {
            await page.GotoAsync(path);
            await page.EvaluateAsync("document.querySelectorAll('main details').forEach(part => part.open = true)");
            Assert.Equal(
                $"{path} {locale[..2]} true 1 1",
                await page.EvaluateAsync<string>(
                    """
                    path => [path, document.documentElement.lang, document.documentElement.scrollWidth <= innerWidth,
                        document.querySelectorAll('header a[href^="/emergency"]').length, document.querySelectorAll('#binding button').length].join(' ')
                    """,
                    path
                )
            );
            var found = await page.RunAxe(
                new Deque.AxeCore.Commons.AxeRunOptions { ResultTypes = [Deque.AxeCore.Commons.ResultType.Violations] }
            );
            faults.AddRange(found.Violations.Select(rule => $"{path}: {rule.Id} at {rule.Nodes[0].Target}"));
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }
}
