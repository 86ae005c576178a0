using Sep2.Dnp3;
using Sep2Server.Tests.Dispatch;
using static Sep2.Dnp3.PointType;
using static Sep2Server.Tests.Dnp3.Dnp3Master;

namespace Sep2Server.Tests.Dnp3;

public sealed class Dnp3StationTests
{
    [Fact]
    public async Task A_missing_or_partial_total_is_never_good_and_a_value_keeps_its_sign_and_scale()
    {
        await using var rig = await StartStationAsync(
            "Points:0:Address=2",
            "Points:0:Value=w",
            "Points:0:Device=a",
            "Points:0:Scale=-1000",
            "Points:1:Type=binary-input",
            "Points:1:Address=0",
            "Points:1:Value=online",
            "Points:1:Device=a"
        );
        await using var master = await ConnectAsync(rig);
        Assert.Equal(["0 0 Offline"], await master.ReadAsync(BinaryInput));
        var (a, b) = (
            await rig.MeterAsync(await rig.MemberAsync("a", 50_000)),
            await rig.MeterAsync(await rig.MemberAsync("b", 150_000, 150_000))
        );
        Assert.Equal(["0 0 Offline", "1 0 Offline", "2 0 Offline"], await master.ReadAsync(AnalogInput, variation: 3));

        await a(2500, -9);
        Assert.Equal(["0 2500 CommLost", "1 0 Offline", "2 -2.5 Online"], await master.ReadAsync(AnalogInput));
        Assert.Equal(["0 1 Online"], await master.ReadAsync(BinaryInput));

        await b(-72_500, -9);
        Assert.Equal("0 -70000 Online", (await master.ReadAsync(AnalogInput, variation: 1))[0]);
        Assert.Equal("0 -32768 Online, OverRange", (await master.ReadAsync(AnalogInput, variation: 4))[0]);
    }

    [Fact]
    public async Task Each_of_two_masters_gets_the_changes_beyond_the_deadband()
    {
        await using var rig = await StartStationAsync();
        var meter = await rig.MeterAsync(await rig.MemberAsync("a", 50_000));
        await using var listening = await ConnectAsync(rig);
        await listening.Link.EnableUnsolicitedAsync(Classes.Events);
        await using var polling = await ConnectAsync(rig);
        await polling.Link.DisableUnsolicitedAsync(Classes.Events);

        await meter(2500, -9);
        await listening.NextAsync(point => point.Value == 2500);
        await meter(2540, -8);
        Assert.Equal("0 2540 Online", (await listening.ReadAsync(AnalogInput))[0]);
        await meter(2560, -7);

        Assert.Equal(new(AnalogInput, 0, 2560, Time: rig.Clock.GetUtcNow()), await listening.NextAsync(_ => true));
        Assert.Equal(["0 2500 Online", "0 2560 Online"], Describe(await polling.Link.PollAsync(Classes.Class2)));
    }

    [Fact]
    public async Task A_tool_on_the_masters_host_takes_none_of_its_events_while_it_is_away()
    {
        await using var rig = await StartStationAsync("Unsolicited=false");
        var meter = await rig.MeterAsync(await rig.MemberAsync("a", 50_000));
        var master = await ConnectAsync(rig);
        await master.ReadAsync(AnalogInput);
        await using var tool = await ConnectAsync(rig);
        await tool.ReadAsync(AnalogInput);
        await master.Link.PollAsync(Classes.Events);
        await master.DisposeAsync();
        await rig.Log.WaitForAsync(" is gone");

        await meter(2500, -9);
        await tool.ReadAsync(AnalogInput);
        Assert.Equal(["0 2500 Online"], Describe(await tool.Link.PollAsync(Classes.Class2)));
        await tool.ReadAsync(AnalogInput);

        await using var returned = await ConnectAsync(rig);
        Assert.Equal(["0 2500 Online"], Describe(await returned.Link.PollAsync(Classes.Class2)));
    }

    [Fact]
    public async Task Events_are_kept_while_no_master_is_there_and_an_overflow_is_indicated_and_logged()
    {
        await using var rig = await StartStationAsync("EventLimit=2", "Unsolicited=false");
        var meter = await rig.MeterAsync(await rig.MemberAsync("a", 50_000));
        for (var step = 1; step <= 3; step++)
        {
            await meter(step * 1000, step - 9);

            // A read of the present values consumes no event, and makes sure that the station has seen the reading.
            await using var passing = await ConnectAsync(rig);
            await passing.ReadAsync(AnalogInput);
        }

        await using var master = await ConnectAsync(rig);
        var response = await master.Link.PollAsync(Classes.Events);
        Assert.Equal(["0 2000 Online", "0 3000 Online"], Describe(response));
        Assert.Equal(Indications.DeviceRestart | Indications.EventBufferOverflow, response.Indications);
        await rig.Log.WaitForAsync("is dropping the oldest events for master:127.0.0.1, since 2 are unconfirmed");
    }

    [Fact]
    public async Task Commands_are_on_disk_when_confirmed_and_the_outputs_show_them_after_a_restart()
    {
        await using var rig = await StartStationAsync(
            "Points:0:Address=2",
            "Points:0:Value=expLimW",
            "Points:0:Scale=100",
            "Points:1:Address=1",
            "Points:1:Value=release"
        );
        await Task.WhenAll(rig.MemberAsync("a", 50_000, 50_000), rig.MemberAsync("b", 150_000));
        string[] nothingOrdered = ["0 0 Offline", "1 100 Online", "2 0 Offline"];
        await using (var master = await ConnectAsync(rig))
        {
            Assert.Equal(nothingOrdered, await master.ReadAsync(AnalogOutput));
            Assert.Equal(CommandStatus.Success, await master.SetAsync(0, 120_000, CommandMode.SelectBeforeOperate));
            Assert.Equal((30_000, 90_000), (await rig.ModeAsync("a"), await rig.ModeAsync("b")));
            await master.SetAsync(0, -10_000);
            Assert.Equal((-10_000, 0), (await rig.ModeAsync("a"), await rig.ModeAsync("b")));
            await master.SetAsync(1, 62.5);
            await master.SetAsync(2, 45);
            await master.Link.OperateAsync(new(CommandKind.CloseOrTrip, 0, 0));
        }

        await rig.RestartAsync();
        await rig.ReviseAsync();
        await using var again = await ConnectAsync(rig);
        Assert.Equal(["0 -10000 Online", "1 62.5 Online", "2 45 Online"], await again.ReadAsync(AnalogOutput));
        Assert.Equal(["0 0 Online", "1 0 Online"], await again.ReadAsync(BinaryOutput));

        Assert.Equal(CommandStatus.Success, await again.Link.OperateAsync(new(CommandKind.Pulse, 1, 1)));
        Assert.Equal(nothingOrdered, await again.ReadAsync(AnalogOutput));
        Assert.Equal(["0 1 Online", "1 0 Online"], await again.ReadAsync(BinaryOutput));
    }

    [Fact]
    public async Task A_grid_operators_station_outranks_and_binds_a_traders()
    {
        await using var rig = await SocketRig.StartAsync([
            .. Arguments("Primacy=1", "Binding=true"),
            .. Arguments().Select(setting => setting.Replace("scada", "trader", StringComparison.Ordinal)),
        ]);
        await rig.Api.GroupAsync("vpp", 5);
        await rig.MemberAsync("a", 100_000);
        await using var grid = await ConnectAsync(rig);
        await using var trader = await ConnectAsync(rig, "trader");

        await grid.SetAsync(1, 30);
        await trader.SetAsync(0, 80_000);
        await trader.SetAsync(1, 100);
        Assert.Equal(30_000, await rig.ModeAsync("a"));

        await grid.SetAsync(0, 10_000);
        await trader.SetAsync(0, 20_000);
        Assert.Equal(10_000, await rig.ModeAsync("a"));
        Assert.Equal(["0 10000 Online", "1 30 Online"], await trader.ReadAsync(AnalogOutput));
    }

    [Fact]
    public async Task A_refused_command_gets_the_fitting_status_and_changes_nothing()
    {
        var outage = new StoreOutage();
        await using var rig = SocketRig.Create(Arguments());
        rig.Adjust = outage.AddTo;
        await rig.LaunchAsync();
        await using var master = await ConnectAsync(rig);
        Assert.Equal(CommandStatus.Blocked, await master.SetAsync(1, 50));
        await rig.Api.GroupAsync("vpp", 5);
        await rig.MemberAsync("a", 50_000);

        Assert.Equal(CommandStatus.OutOfRange, await master.SetAsync(0, 50_001, CommandMode.SelectBeforeOperate));
        Assert.Equal(CommandStatus.OutOfRange, await master.SetAsync(0, -1));
        Assert.Equal(CommandStatus.OutOfRange, await master.SetAsync(0, 1e300));
        Assert.Equal(CommandStatus.OutOfRange, await master.SetAsync(1, 100.5));
        Assert.Equal(CommandStatus.NotSupported, await master.SetAsync(2, 1));
        Assert.Equal(CommandStatus.NotSupported, await master.Link.OperateAsync(new(CommandKind.Pulse, 0, 1)));
        await master.Link.RequestAsync(FunctionCode.DirectOperate, Convert.FromHexString("29031701000000C07F00"));
        await rig.Log.WaitForAsync("targetW is NaN");

        outage.IsOn = true;
        Assert.Equal(CommandStatus.HardwareError, await master.SetAsync(0, 1000));
        Assert.Equal(["0 0 Offline", "1 100 Online"], await master.ReadAsync(AnalogOutput));
        outage.IsOn = false;
        Assert.Empty(await rig.Api.ItemsAsync("/schedules"));
        Assert.Equal(CommandStatus.Success, await master.SetAsync(0, 1000));
    }
}
