using Sep2.Field;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Pricing;

public sealed class PricedBatteryTests
{
    [Fact]
    public async Task A_simulated_battery_charges_when_it_is_cheap_unless_a_control_says_otherwise()
    {
        await using var rig = await SocketRig.StartAsync();
        await using var simulation = await Simulations.StartAsync(
            rig,
            new([new(SimulatedProtocol.Sep2, 1)], new(40, 0))
            {
                Kind = PlantKind.Battery,
                MaxW = 10_000,
                RateSeconds = 20,
            }
        );
        async Task<double?> PowerAfterAsync(int seconds)
        {
            for (var passed = 0; passed < seconds; passed += 10)
            {
                rig.Pass(10);
                await simulation.StepAsync();
            }

            return (await rig.Api.ValuesAsync("sim-sep2-1"))[^1];
        }

        await rig.Api.CreateAsync(
            "/tariffs",
            $$"""{"id": "t", "group": "sim", "currency": "AUD", {{rig.Series(0, 120, "0.1, 0.5, 0.3, 0.1, 0.5")}}}"""
        );

        Assert.Equal(-10_000, await PowerAfterAsync(100));
        Assert.Equal(10_000, await PowerAfterAsync(120));
        Assert.Equal(0, await PowerAfterAsync(120));
        await rig.Api.ControlAsync(""" "device": "sim-sep2-1" """, 600, """ "targetW": 2000""");
        Assert.Equal(2000, await PowerAfterAsync(120));
        Assert.Equal(
            ["completed", "completed", "completed", "started", "delivered"],
            (await rig.Api.ItemsAsync($"/tariffs/t/prices?device=sim-sep2-1&from={rig.In(-600)}")).Select(price =>
                (string?)price["delivery"]!["state"]
            )
        );
    }
}
