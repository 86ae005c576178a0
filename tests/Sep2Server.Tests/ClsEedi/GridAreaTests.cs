using Sep2.Field;
using Sep2.Iec104;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Field;
using Sep2Server.Tests.Links;
using Master = Sep2Server.Tests.Iec104.Master;

namespace Sep2Server.Tests.ClsEedi;

/// <summary>Simulated controllers in the group <c>vpp</c>, each behind a lab gateway.</summary>
public sealed class GridAreaTests : LinkTest
{
    private const int LoadLimW = 211;
    private const string Box = "vpp-clseedi-1";

    private static readonly string[] GridOperator =
    [
        .. Master.Settings,
        "--Stations:scada:Binding=true",
        $"--Stations:scada:Points:0:Address={LoadLimW}",
        "--Stations:scada:Points:0:Value=loadLimW",
        "--Compliance:GraceSeconds=60",
    ];

    [Fact]
    public async Task A_104_master_dims_each_controller_to_its_own_minimum_and_the_evidence_shows_each_verdict()
    {
        (string Id, int MinimumW, string Verdict)[] sites =
        [
            (Box, 11_360, "complies"),
            ("vpp-clseedi-2", 7560, "violates"),
            ("vpp-iec61850-1", 8000, "complies"),
            ("vpp-sep2-1", 4200, "complies"),
        ];
        await StartAsync(GridOperator);
        var options = OptionsOf(
            new(SimulatedProtocol.ClsEedi, 2),
            new(SimulatedProtocol.Iec61850, 1, 1),
            new(SimulatedProtocol.Sep2, 1, 1)
        );
        var disobeying = new Dictionary<string, Misconduct> { [sites[1].Id] = Misconduct.Disobeys };
        var simulation = Own(await Simulations.StartAsync(Rig, options with { Misconduct = disobeying }));
        foreach (var (id, minimumW, _) in sites)
        {
            await Rig.Api.PatchAsync($"/devices/{id}", $$"""{"lawfulMinimumW": {{minimumW}} }""");
            await OnlineAsync(device: id);
        }

        await using var master = await Master.ConnectAsync(Rig);
        await master.SendAsync(Command.SetPoint(new(LoadLimW), 0));
        await UntilAsync(3, async () => (await EvidenceAsync()).Count(row => row["state"] == "started"));
        await PassAsync(simulation, seconds: 120);

        var rows = await EvidenceAsync();
        Assert.Equal(
            4,
            (await Rig.Api.ItemsAsync("/tunnels?open=true")).DistinctBy(tunnel => $"{tunnel["gateway"]}").Count()
        );
        Assert.Equal(
            sites.Select(site => $"{site.Id} started {site.MinimumW} {-site.MinimumW} {site.Verdict}"),
            rows.Select(row =>
                    $"{row["device"]} {row["state"]} {row["lawfulMinimumW"]} {row["allowedW"]} {row["verdict"]}"
                )
                .Order()
        );
        foreach (var (id, minimumW, _) in sites.Where(site => site.Verdict == "complies"))
        {
            await ReadAsync($"{-minimumW} good", "quantity=w&point=der", id);
        }
    }

    [Fact]
    public async Task A_house_that_loses_its_control_box_keeps_to_the_failsafe_value_until_the_box_is_back()
    {
        await StartAsync();
        var now = Rig.Clock.GetUtcNow();
        var options = OptionsOf(new Batch(SimulatedProtocol.ClsEedi, 1)) with
        {
            HouseOutage = new(now.AddSeconds(10), now.AddSeconds(240)),
        };
        var simulation = Own(await Simulations.StartAsync(Rig, options));
        await DeliveredAsync(await ControlAsync(900, """ "loadLimW": 9300""", device: Box), "started", Box);
        await UntilAsync(1, async () =>
            (await AuditAsync("link.command")).Count(detail =>
                detail.Contains("failsafe 7560 W: ack", StringComparison.Ordinal)
            )
        );

        await PassAsync(simulation, seconds: 100);
        Assert.Equal(-9300, simulation.Summarize().W);
        await PassAsync(simulation, seconds: 100);
        Assert.Equal(-7560, simulation.Summarize().W);
        await ReadAsync("-7960 good", "quantity=w&point=site", Box);
        await PassAsync(simulation, seconds: 100);
        Assert.Equal(-9300, simulation.Summarize().W);
    }

    private static SimulationOptions OptionsOf(params Batch[] batches) =>
        new(batches, new(40, 0))
        {
            Group = "vpp",
            Kind = PlantKind.HeatPump,
            MaxW = 20_000,
            RateSeconds = 10,
            Iec61850Model = new() { Schedules = 2, Entries = 8 },
        };

    // Each step waits for the box's answer to its poll, since the clock would otherwise outrun the sockets.
    private async Task PassAsync(Simulation simulation, int seconds)
    {
        for (var passed = 0; passed < seconds; passed += 10)
        {
            Rig.Pass(10);
            await simulation.StepAsync();
            var query = $"quantity=w&point=site&from={Rig.In(0)}&to={Rig.In(1)}";
            foreach (
                var (id, _, _, _) in simulation.Devices.Where(device =>
                    device.Id.Contains("clseedi", StringComparison.Ordinal)
                )
            )
            {
                await UntilAsync(true, async () => (await Rig.Api.ValuesAsync(id, query)).Count > 0);
            }
        }
    }

    private async Task<List<Dictionary<string, string>>> EvidenceAsync()
    {
        var lines = await Rig.CsvAsync("/evidence?group=vpp");
        var columns = lines[0].TrimStart('\uFEFF').Split(',');
        return [.. lines.Skip(1).Select(line => columns.Zip(line.Split(',')).ToDictionary())];
    }
}
