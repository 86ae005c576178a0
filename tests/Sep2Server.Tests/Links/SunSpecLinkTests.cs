using System.IO.Pipelines;
using Sep2.Field;
using Sep2.SunSpec;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Links;

public sealed class SunSpecLinkTests : LinkTest
{
    private const string SunSpec = """ "protocol": "sunspec", """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_device_is_read_set_released_and_left_with_a_timer(bool olderModels)
    {
        await StartAsync();
        var image = NewImage(olderModels);
        await AddAsync($"{SunSpec} {Listen(Serve(image))}");
        await ReadAsync("-45000 good");
        await ReadAsync("61.5 good", "quantity=soc");
        await DefaultAsync(""" "maxLimWPct": 70""");

        var control = await ControlAsync(30, """ "fixedWPct": -40, "targetVar": 15000""");
        await DeliveredAsync(control, "started");
        Assert.Equal(
            new()
            {
                Connect = true,
                MaxLimWPct = 70,
                TargetW = -20_000,
                TargetVar = 15_000,
            },
            image.Controls
        );
        await Rig.Api.CancelAsync(control);
        await DeliveredAsync(control, "cancelled");
        Assert.Equal(new() { Connect = true, MaxLimWPct = 70 }, image.Controls);

        await DeliveredAsync(await ControlAsync(3600, """ "targetW": 9000"""), "started");
        var device = await Rig.Api.GetAsync("/devices/plant");
        Assert.Equal(
            (50_000, "overVoltage"),
            ((int)device["reported"]!["capability"]!["ratings"]!["maxW"]!, (string?)device["alarms"]![0]!["name"])
        );
        await Rig.StopAsync();
        Rig.Pass(181);
        Assert.Equal(new() { Connect = true, MaxLimWPct = 70 }, image.Controls);
    }

    [Fact]
    public async Task A_lost_device_keeps_its_share_until_its_timer_has_run_out()
    {
        await StartAsync();
        var (image, isLost) = (NewImage(olderModels: false), false);
        await AddAsync(
            $"{SunSpec} {Listen((pipe, stop) => ModbusServer.ServeAsync(pipe, _ => isLost ? null : image, stop))}",
            ratings: """ "maxW": 50000"""
        );
        await OnlineAsync();
        await (await Rig.MemberAsync("steady", 50_000)).DcapAsync();
        await Rig.ScheduleAsync(""" "valuesW": [40000]""");
        await UntilAsync("20000", () => $"{image.Controls.TargetW}");

        isLost = true;
        Rig.Pass(10);
        await OnlineAsync(false);
        await Rig.ReviseAsync();
        await Rig.ReviseAsync(160);
        Assert.Equal((20_000, 20_000), (image.Controls.TargetW, await Rig.ModeAsync("steady")));
        await Rig.ReviseAsync(20);
        Assert.Equal((null, 40_000), (image.Controls.TargetW, await Rig.ModeAsync("steady")));
    }

    [Fact]
    public async Task A_unit_that_answers_with_an_exception_is_marked_with_it_and_does_not_disturb_its_neighbour()
    {
        await StartAsync();
        var address = Listen(Serve(NewImage()));
        await AddAsync($"""{SunSpec} {address}, "unit": 9""", "missing");
        await AddAsync($"{SunSpec} {address}");

        await ReadAsync("-45000 good");
        await ErrorAsync("exception 11", "missing");
        await OnlineAsync(false, "missing");
        Assert.Empty(await Rig.Api.ValuesAsync("missing"));
    }

    [Fact]
    public async Task A_register_map_stands_in_for_the_models_and_a_bad_one_is_refused()
    {
        const string Map =
            """{"ratings":{"maxW":50000},"points":{"w":{"address":100,"type":"int16","scale":-100},"targetW":{"address":200,"type":"int16","scale":-100}}}""";
        await StartAsync();
        var image = new MappedImage(RegisterMap.Parse(Map), Rig.Clock);
        image.Update(new() { Der = new() { W = 1200 } });
        Assert.Equal(
            Map,
            (await AddAsync($"""{SunSpec} {Listen(Serve(image))}, "map": {Map}"""))["link"]!["map"]!.ToJsonString()
        );

        await ReadAsync("1200 good");
        await DeliveredAsync(await ControlAsync(60, """ "fixedWPct": 80"""), "started");
        Assert.Equal(40_000, image.Controls.TargetW);
        var refused = await Rig.Api.SendAsync(
            "PATCH",
            "/devices/plant",
            """{"link": {"map": {"points": {"watts": {"address": 1, "type": "int16"}}}}}"""
        );
        Assert.Contains("'watts' is none of the points", refused.ExpectProblem(400, "link.map"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_link_reads_and_limits_a_pymodbus_server(bool rtu)
    {
        // Models 1, 103 and 123, laid out from the specification. W is 4500 times 10, and the limit is in hundredths.
        var (inverter, controls) = (Enumerable.Repeat(ushort.MaxValue, 50).ToArray(), new ushort[24]);
        (inverter[12], inverter[13], controls[2], controls[3], controls[21]) = (4500, 1, 1, 10_000, 0xFFFE);
        inverter[16] = 0x8000; // VA is signed, and has another mark for "not implemented".
        using var server = Pymodbus.Start(
            [0x5375, 0x6E53, 1, 66, .. new ushort[66], 103, 50, .. inverter, 123, 24, .. controls, 0xFFFF, 0],
            rtu
        );
        var port = await server.PortAsync();
        await StartAsync();
        await AddAsync($"""{SunSpec} "address": "127.0.0.1:{port}", "rtu": {(rtu ? "true" : "false")}""");
        await ReadAsync("45000 good");
        await DeliveredAsync(await ControlAsync(60, """ "maxLimWPct": 30"""), "started");

        // mbpoll cannot send RTU over TCP. A delivery has started only once the link has read its value back.
        if (rtu)
        {
            return;
        }

        // The limit, its window, its timer, its ramp and its enable.
        var read = await OutsideTool.RunAsync(
            "mbpoll",
            $"-m tcp -0 -1 -o 10 -p {port} -r 40127 -c 5 127.0.0.1".Split(' ')
        );
        Assert.Matches(@"40127\]:\s+3000\s+\S+\s+0\s+\S+\s+180\s+\S+\s+0\s+\S+\s+1\s", read);
    }

    [Fact]
    public async Task Simulated_batteries_follow_one_control_on_every_protocol_behind_gateways()
    {
        await StartAsync();
        var options = new SimulationOptions(
            [
                .. Enum.GetValues<SimulatedProtocol>()
                    .Except([SimulatedProtocol.ClsEedi])
                    .Select(protocol => new Batch(protocol, 1, BehindGateways: 1)),
            ],
            new(40, 0)
        )
        {
            Kind = PlantKind.Battery,
        };
        var simulation = Own(await Simulations.StartAsync(Rig, options));
        var control = await Rig.Api.ControlAsync(""" "group": "sim" """, 600, """ "targetW": -2000""");
        foreach (var id in new[] { "sim-sunspec-1", "sim-iec104-1", "sim-iec61850-1" })
        {
            await DeliveredAsync(control, "started", id);
        }

        for (var step = 0; step < 2; step++)
        {
            Rig.Pass(5);
            await simulation.StepAsync();
        }

        Assert.Equal((4, -8000), (simulation.Summarize().Online, simulation.Summarize().W));
        foreach (var device in simulation.Devices)
        {
            await ReadAsync("-2000 good", device: device.Id);
        }
    }

    private static Func<IDuplexPipe, CancellationToken, Task> Serve(IRegisters image) =>
        (pipe, stop) => ModbusServer.ServeAsync(pipe, unit => unit == 1 ? image : null, stop);

    private SunSpecImage NewImage(bool olderModels = false)
    {
        var image = new SunSpecImage(
            new(
                new("Example", "Battery"),
                new()
                {
                    MaxW = 50_000,
                    MaxChargeW = 50_000,
                    MaxWh = 200_000,
                }
            )
            {
                OlderModels = olderModels,
            },
            Rig.Clock
        );
        image.Update(
            new()
            {
                Der = new() { W = -45_000 },
                StateOfChargePct = 61.5,
                Alarms = DerAlarms.AcOverVoltage,
            }
        );
        return image;
    }
}
