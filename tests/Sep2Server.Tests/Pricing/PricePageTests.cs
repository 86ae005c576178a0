using Sep2Server.Tests.ControlRoom;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.Pricing;

[Collection(nameof(Browser))]
public sealed class PricePageTests(Browser browser)
{
    [Fact]
    public async Task An_operator_creates_a_tariff_gives_it_prices_and_sees_who_has_them()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var site = await console.PlantAsync("pv", """ "profile": "csip-aus-1.3" """);
        await page.GotoAsync("/tariffs");
        await page.FillAsync("[name=id]", "t");
        await page.FillAsync("[name=group]", "feeder");
        await page.FillAsync("[name=currency]", "EUR");
        await page.PressAsync("Create");
        await page.ShowsAsync("#prices", "There is no price");

        await page.UnfoldAsync("Set a peak and an off-peak price");
        await page.FillAsync("[name='timeOfUse.0.importPrice']", "0.52");
        await page.FillAsync("[name='timeOfUse.1.importPrice']", "0.24");
        await page.PressAsync("Publish");
        await page.PressAsync("Confirm");
        await page.ShowsAsync("#prices .tall", "0.52");

        await page.ChooseFileAsync("[name=file]", $"start,export (ct/kWh)\n{rig.In(0)},-8.125\n{rig.In(1800)},2\n");
        await page.PressAsync("Check the file");
        await page.ShowsAsync("dialog", "-0.08125; 0.02");
        await page.ClickAsync("dialog button:text-is('Publish')");
        await page.ShowsAsync("#prices .tall", "-0.08125");

        (
            await site.RespondAsync(
                (await site.IntervalsAsync()).Single(interval => interval.Price() == "-81250"),
                2,
                rig.Now
            )
        ).Expect(201);
        await page.ClickAsync("#prices tr:has-text('-0.08125') a");
        await page.ShowsAsync("#deliveries table", "started");
    }
}
