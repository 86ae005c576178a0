using Microsoft.Playwright;
using Sep2Server.Tests.Events;
using Sep2Server.Tests.Operating;

namespace Sep2Server.Tests.ControlRoom;

[Collection(nameof(Browser))]
public sealed class LoadPageTests(Browser browser)
{
    [Fact]
    public async Task An_operator_sends_a_load_control_and_a_message_and_grants_a_reservation()
    {
        await using var console = await ConsoleRig.StartAsync(browser);
        var (rig, page) = console;
        var client = await console.PlantAsync("ev");
        async Task SubmitAsync(string api, params (string Name, string Value)[] fields)
        {
            await page.EvaluateAsync("document.querySelectorAll('main details').forEach(part => part.open = true)");
            var form = page.Locator($"form[data-api='{api}']");
            foreach (var (name, value) in fields)
            {
                var input = form.Locator($"[name='{name}']");
                await (name is "categories" or "decidedBy" ? input.SelectOptionAsync(value) : input.FillAsync(value));
            }

            var asks = await form.GetAttributeAsync("data-confirm") is not null;
            var next = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            page.Load += (_, _) => next.TrySetResult();
            await form.Locator("> button").ClickAsync();
            if (asks)
            {
                await page.ClickAsync("dialog button[value=yes]");
            }

            await next.Task.WaitAsync(Api.Patience);
        }

        await page.GotoAsync("/load-controls");
        await SubmitAsync("POST /load-programs", ("id", "peak"), ("group", "feeder"));
        await SubmitAsync("POST /load-controls", ("categories", "waterHeater"), ("actions.targetReductionW", "1.5"));
        await Assertions.Expect(page.Locator("#deliveries")).ToContainTextAsync("pending");
        var control = Assert.Single(await client.LoadControlsAsync());
        Assert.Equal(
            ("00000008", 1500, 3600),
            (
                control.Text("deviceCategory"),
                control.Number("TargetReduction/value"),
                control.Number("interval/duration")
            )
        );

        await page.GotoAsync("/messages");
        await SubmitAsync("POST /messages", ("text", ConsoleRig.Markup), ("group", "feeder"));
        await Assertions.Expect(page.Locator("#event")).ToContainTextAsync(ConsoleRig.Markup);

        await page.GotoAsync("/reservations");
        await SubmitAsync(
            "PUT /groups/{id}/reservation-policy",
            ("id", "feeder"),
            ("decidedBy", "derms"),
            ("importCapacityW", "4")
        );
        (await client.ReserveAsync(EventRig.FlowRequest(rig.Now, 3600, 7000, 7000))).Expect(201);
        await page.GetByRole(AriaRole.Button, new() { Name = "Grant" }).ClickAsync();
        await Assertions.Expect(page.Locator("#reservations")).ToContainTextAsync("draw 4 kWh at 4 kW");
        Assert.Equal(4000, (await client.GrantAsync(rig.Now)).ChargeW);
    }
}
