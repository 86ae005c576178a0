using Sep2.Field;
using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Events;

/// <summary>From a command, over the API and real sockets, to a simulated device and back.</summary>
public sealed class SimulatedEventTests
{
    [Fact]
    public async Task A_heat_pump_sheds_load_and_shows_a_message_and_one_whose_customer_opts_out_goes_on()
    {
        await using var rig = await SocketRig.StartAsync();
        await using var simulation = await Simulations.StartAsync(
            rig,
            Options(PlantKind.HeatPump, 2) with
            {
                Misconduct = new Dictionary<string, Misconduct> { ["sim-sep2-2"] = Misconduct.OptsOut },
            }
        );
        await RunAsync(rig, "load add-program peak group=sim availabilityThresholdW=100");
        await RunAsync(rig, "load set-program peak primacy=2");
        await RunAsync(rig, "load send --id cut --program peak --seconds 200 --categories waterHeater dutyCyclePct=20");
        await RunAsync(rig, "load send --id pools --program peak --seconds 200 --categories poolPump dutyCyclePct=0");
        await RunAsync(rig, "message send --id note --group sim --seconds 600 --acknowledge Hello");

        await PassAsync(rig, simulation, 120);

        Assert.Equal(-2000, (await rig.Api.ValuesAsync("sim-sep2-1"))[^1]);
        Assert.InRange((await rig.Api.ValuesAsync("sim-sep2-2"))[^1]!.Value, -9500, -4500);
        Assert.Matches(
            @"sim-sep2-1 +started .*dutyCyclePct=20.*\s+sim-sep2-2 +rejected .*opted out",
            await RunAsync(rig, "load deliveries cut")
        );
        Assert.Equal("unsupported", (string?)(await rig.DeliveryAsync("/load-controls/pools", "sim-sep2-1"))["state"]);
        Assert.NotNull((await rig.DeliveryAsync("/messages/note", "sim-sep2-1"))["acknowledged"]);
        Assert.Matches(@"sim-sep2-1 +true +1\d\d\d ", await RunAsync(rig, "load availability peak"));

        await RunAsync(rig, "message cancel note");
        await PassAsync(rig, simulation, 160);

        Assert.InRange((await rig.Api.ValuesAsync("sim-sep2-1"))[^1]!.Value, -9500, -4500);
        Assert.Equal(
            [3, 10],
            (await rig.Api.ItemsAsync("/load-controls/cut/deliveries")).Select(delivery => (int?)delivery["code"])
        );
        Assert.Contains("cancelled", await RunAsync(rig, "message deliveries note"), StringComparison.Ordinal);
        await RunAsync(rig, "load delete-program peak");
        Assert.Contains("There is no load program", await RunAsync(rig, "load programs"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_battery_of_2023_charges_as_it_is_granted_and_reports_its_parts_and_its_modes()
    {
        await using var rig = await SocketRig.StartAsync(EventRig.OptionalResources);
        await using var simulation = await Simulations.StartAsync(
            rig,
            Options(PlantKind.Battery, 1) with
            {
                Profiles = new Dictionary<string, Profile> { ["sim-sep2-1"] = Profile.Csip2023 },
            }
        );
        async Task<double?> PowerAfterAsync(int seconds)
        {
            await PassAsync(rig, simulation, seconds);
            return (await rig.Api.ValuesAsync("sim-sep2-1"))[^1];
        }

        await rig.Api.CreateAsync(
            "/curves",
            """{"id": "vv", "mode": "voltVar", "points": [{"x": 92.5, "y": 44}, {"x": 108, "y": -44}]}"""
        );
        await rig.Api.PutAsync("/groups/sim/default-control", """{"modes": {"maxLimWPct": 70, "voltVar": "vv"}}""");
        await RunAsync(rig, "reservation allow sim decidedBy=derms importCapacityW=4000");
        Assert.Equal(0, await PowerAfterAsync(60));
        var id = (string?)Assert.Single(await rig.Api.ItemsAsync("/reservations?status=pending"))["id"];

        await RunAsync(rig, $"reservation grant {id}");
        Assert.Equal(-4000, await PowerAfterAsync(60));
        Assert.Matches("grant.delivery +started", await RunAsync(rig, $"reservation show {id}"));

        await RunAsync(rig, "reservation allow sim decidedBy=derms importCapacityW=1500");
        await rig.RevisedAsync();
        Assert.Equal(-1500, await PowerAfterAsync(60));
        Assert.Matches(@"sim +derms +1500 +1500", await RunAsync(rig, "reservation policies"));

        await RunAsync(rig, $"reservation deny {id}");
        Assert.Equal(0, await PowerAfterAsync(60));

        var details = JsonNode.Parse(await RunAsync(rig, "device details sim-sep2-1 --json"))!;
        Assert.Equal("Simulated battery", (string?)details["configuration"]!["userDeviceName"]);
        Assert.Equal(
            (2, 2),
            (details["aggregatedDevices"]!.AsArray().Count, details["aggregationPriority"]!.AsArray().Count)
        );
        Assert.InRange((double)details["components"]![1]!["status"]!["socPct"]!, 40, 61);
        Assert.Equal(
            (70, 92.5),
            (
                (double?)details["currentControls"]!["modes"]!["maxLimWPct"],
                (double?)details["currentControls"]!["curves"]![0]!["points"]![0]!["x"]
            )
        );
        Assert.Equal(
            """["maxLimWPct","voltVar"]""",
            Assert.Single(details["defaultResponses"]!.AsArray())!["modes"]!.ToJsonString()
        );
        Assert.Null((await rig.Api.GetAsync("/devices/sim-sep2-1"))["notes"]);
    }

    private static SimulationOptions Options(PlantKind kind, int count) =>
        new([new(SimulatedProtocol.Sep2, count)], new(40, 0))
        {
            Kind = kind,
            MaxW = 10_000,
            RateSeconds = 20,
        };

    private static async Task PassAsync(SocketRig rig, Simulation simulation, int seconds)
    {
        for (var passed = 0; passed < seconds; passed += 10)
        {
            rig.Pass(10);
            await simulation.StepAsync();
        }
    }

    private static async Task<string> RunAsync(SocketRig rig, string line)
    {
        var output = new StringWriter();
        string[] words =
        [
            .. line.Split(' '),
            "--server",
            $"http://{rig.AddressOf("Admin:Listen")}",
            "--data",
            rig.Folder.Path,
        ];
        Assert.True(await Cli.RunAsync(Sep2Command.Create(), words, output, output) == 0, $"{output}");
        return $"{output}";
    }
}
