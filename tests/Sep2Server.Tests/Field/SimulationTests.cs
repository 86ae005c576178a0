using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Field;
using Sep2Server.Commands;

namespace Sep2Server.Tests.Field;

public sealed class SimulationTests
{
    private static readonly DateTimeOffset Midsummer = new(2030, 6, 21, 0, 0, 0, TimeSpan.Zero);

    [Fact]
    public void PV_follows_the_sun_of_its_place()
    {
        double At(double latitude, double longitude, double hour) =>
            new Plant(PlantKind.Pv, 10_000, new(1), new(latitude, longitude), Midsummer)
                .Read(Midsummer.AddHours(hour))
                .Der!.W!.Value;

        Assert.Equal((0, 0, 0), (At(40, 0, 3), At(40, -120, 12), At(-80, 0, 12)));
        Assert.InRange(At(40, 0, 12), 7000, 10_000);
        Assert.InRange(At(40, -120, 20), 7000, 10_000);
        Assert.InRange(At(40, 0, 8), 2000, 5000);
    }

    [Fact]
    public void A_battery_ramps_and_gives_what_it_holds_and_no_more()
    {
        var battery = new Plant(PlantKind.Battery, 50_000, new(1), new(40, 0), Midsummer);
        var stored = battery.Read(Midsummer).StateOfChargePct!.Value * 2000;
        battery.Command(Midsummer, new() { TargetW = 50_000 });

        Assert.Equal(20_000, battery.Read(Midsummer.AddSeconds(2)).Der!.W);
        var empty = battery.Read(Midsummer.AddHours(5));
        Assert.Equal((0, 0), (empty.Der!.W, empty.StateOfChargePct));
        Assert.Equal(stored * 0.95, empty.Der.ExportedWh!.Value, 20.0);
    }

    [Fact]
    public void A_heat_pump_draws_power_and_can_be_dimmed()
    {
        var pump = new Plant(PlantKind.HeatPump, 10_000, new(1), new(40, 0), Midsummer);
        Assert.InRange(pump.Read(Midsummer).Der!.W!.Value, -9500, -4500);
        pump.Command(Midsummer, new() { MaxLimWPct = 42 });
        Assert.Equal(-4200, pump.Read(Midsummer.AddMinutes(1)).Der!.W);
    }

    [Theory]
    [InlineData(0, 10_000, 10_000)]
    [InlineData(30, 0, 10_000)]
    [InlineData(null, 0, 0)]
    public void A_plant_may_follow_late_or_never(int? lagSeconds, double earlyW, double lateW)
    {
        var lag = lagSeconds * TimeSpan.FromSeconds(1);
        var battery = new Plant(PlantKind.Battery, 10_000, new(1), new(40, 0), Midsummer) { Lag = lag };
        battery.Command(Midsummer, new() { TargetW = 10_000 });

        Assert.Equal(10_000, battery.Controls.TargetW);
        Assert.Equal(earlyW, battery.Read(Midsummer.AddSeconds(30)).Der!.W);
        Assert.Equal(lateW, battery.Read(Midsummer.AddSeconds(35)).Der!.W);
    }

    [Fact]
    public async Task A_seed_gives_the_same_fleet_and_weather_again()
    {
        static async Task<SimulationSummary> RunAsync(int seed)
        {
            var clock = new Microsoft.Extensions.Time.Testing.FakeTimeProvider(Midsummer.AddHours(10));
            await using var simulation = new Simulation(
                new([new(SimulatedProtocol.Sunspec, 6)], new(40, 0)) { Seed = seed, IsStepped = true },
                clock,
                NullLogger.Instance
            );
            await simulation.StartAsync(default);
            clock.Advance(TimeSpan.FromMinutes(30));
            return simulation.Summarize() with { MeanSocPct = null };
        }

        Assert.Equal(await RunAsync(1), await RunAsync(1));
        Assert.NotEqual(await RunAsync(1), await RunAsync(2));
    }

    [Fact]
    public async Task Mbpoll_reads_a_simulated_inverter()
    {
        var clock = new Microsoft.Extensions.Time.Testing.FakeTimeProvider(Midsummer.AddHours(12));
        await using var simulation = new Simulation(
            new([new(SimulatedProtocol.Sunspec, 1)], new(40, 0)) { Kind = PlantKind.Pv, MaxW = 10_000 },
            clock,
            NullLogger.Instance
        );
        await simulation.StartAsync(default);

        // W of model 701, whose scale factor is 0 at this rating.
        var read = await OutsideTool.RunAsync(
            "mbpoll",
            $"-m tcp -0 -1 -o 10 -p {simulation.Devices.Single().Address!.Value.Port} -r 40080 127.0.0.1".Split(' ')
        );
        Assert.InRange(simulation.Summarize().W, 7000, 10_000);
        Assert.Matches($@"\[40080\]:\s+{simulation.Summarize().W}\s", read);
    }

    [Fact]
    public async Task A_second_run_takes_over_simulated_devices_and_never_a_real_one()
    {
        await using var rig = await SocketRig.StartAsync();
        await (
            await Simulations.StartAsync(rig, new([new(SimulatedProtocol.Sep2, 1, BehindGateways: 1)], new(40, 0)))
        ).DisposeAsync();
        await using (
            var again = await Simulations.StartAsync(
                rig,
                new([new(SimulatedProtocol.Sep2, 1)], new(40, 0)) { Kind = PlantKind.Pv }
            )
        )
        {
            Assert.Equal(1, again.Summarize().Online);
            Assert.Null((await rig.Api.GetAsync("/devices/sim-sep2-1"))["ratings"]!["maxChargeW"]);
        }

        var real = await rig.RegisterAsync("sim-sep2-2");
        var refusal = await Assert.ThrowsAsync<SimulationException>(() =>
            Simulations.StartAsync(rig, new([new(SimulatedProtocol.Sep2, 2)], new(40, 0)))
        );
        Assert.Contains("is not simulated", refusal.Message);
        Assert.Equal($"{real.Lfdi}", (string?)(await rig.Api.GetAsync("/devices/sim-sep2-2"))["lfdi"]);
    }

    [Theory]
    [InlineData("simulate --standalone", "Say how many devices")]
    [InlineData("simulate --standalone --sep2 1", "cannot go with --standalone")]
    [InlineData("simulate --standalone --sunspec 1 --disturb 92", "is no disturbance")]
    [InlineData("simulate --standalone --sunspec 2 --disobey 3", "'3' names no device")]
    [InlineData("simulate --standalone --sunspec 2 --lag sim-sep2-1", "such as sim-sunspec-1")]
    [InlineData("simulate --standalone --sunspec 2 --lag 1-2 --silent sim-sunspec-2", "in both --lag and --silent")]
    [InlineData("simulate --standalone --sunspec 1 --place 91,0", "is no place")]
    [InlineData("simulate --standalone --sunspec 2 --port 65535", "past 65535")]
    [InlineData(
        "client run http://127.0.0.1:1/dcap --device 127.0.0.1:1 --connection-point 410200000024102000000241020000002",
        "1 to 32 characters"
    )]
    [InlineData("client walk ftp://127.0.0.1:1/dcap", "is no server's URL")]
    [InlineData("client walk https://127.0.0.1:1/dcap", "'--certificate' is required")]
    public async Task A_bad_command_line_names_its_fault(string line, string cause)
    {
        var error = new StringWriter();
        Assert.Equal(
            1,
            await Cli.RunAsync(
                [SimulateCommand.Create(), ClientCommand.Create()],
                line.Split(' '),
                new StringWriter(),
                error
            )
        );
        Assert.Contains(cause, error.ToString());
    }
}
