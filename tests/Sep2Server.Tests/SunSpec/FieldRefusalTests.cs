using Sep2.SunSpec.Tests;
using static Sep2Server.Tests.FieldDevices;

namespace Sep2Server.Tests;

/// <summary>What stays in force when a device refuses, is busy, or says little of its battery.</summary>
public sealed class FieldRefusalTests : FieldTest
{
    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_hybrid_whose_name_plate_rates_its_battery_at_zero_still_limits_its_output(Via via)
    {
        var hybrid = Inverter().WithStorage(5000);
        hybrid["120.MaxChaRte"] =
            hybrid["120.MaxDisChaRte"] =
            hybrid["120.MaxChaRte_SF"] =
            hybrid["120.MaxDisChaRte_SF"] =
                0;
        await DriveAsync(via, hybrid);

        await OrderAsync(""" "genLimW": 0""");

        Assert.Equal(["123.WMaxLimPct=0", "123.WMaxLim_Ena=1"], hybrid.Writes);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_refused_set_point_leaves_the_charge_limit_of_another_order(Via via)
    {
        var battery = Inverter().WithStorage(5000);
        await DriveAsync(via, battery);
        var limit = await OrderAsync(""" "loadLimW": 1000""");

        await OrderAsync(""" "targetW": 8000""", "rejected");
        await PassMinutesAsync(2);

        Assert.Equal(["124.InWRte=2000", "124.StorCtl_Mod=1"], battery.Writes);
        Assert.Equal("started", await Rig.Api.DeliveryAsync(limit, "plant"));
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task The_limits_of_an_installer_come_back_after_a_set_point_and_a_restart(Via via)
    {
        var battery = Inverter().WithStorage(5000);
        (battery["124.OutWRte"], battery["124.InWRte"], battery["124.StorCtl_Mod"]) = (3000, 6000, 3);
        await DriveAsync(via, battery);

        var target = await OrderAsync(""" "targetW": 1000""");
        await RestartDriverAsync();
        await CancelAsync(target);

        Assert.Equal((3000, 6000, 3), (battery["124.OutWRte"], battery["124.InWRte"], battery["124.StorCtl_Mod"]));
    }

    [Fact]
    public async Task A_forced_discharge_from_before_does_not_come_back_after_a_set_point()
    {
        var battery = Inverter().WithStorage(5000);
        (battery["124.InWRte"], battery["124.StorCtl_Mod"]) = (-4000, 1);
        await DriveAsync(Via.Link, battery);

        await CancelAsync(await OrderAsync(""" "targetW": 1000"""));

        Assert.Equal(0, battery["124.StorCtl_Mod"]);
    }

    [Fact]
    public async Task A_refused_set_point_that_carries_a_disconnection_is_tried_every_minute()
    {
        var battery = new FieldDevice()
            .Named("Example")
            .With(103, ("W", 600), ("PhVphA", 230), ("Hz", 50), ("St", 4))
            .WithStorage(5000);
        battery.RefusesWrite = _ => 4;
        await DriveAsync(Via.Link, battery);
        var off = await OrderAsync(""" "connect": false""", "rejected");
        await PassMinutesAsync(8);

        battery.RefusesWrite = _ => 0;
        await PassMinutesAsync(1);

        await DeliveredAsync(off, "started");
    }

    [Fact]
    public async Task A_refused_set_point_is_tried_less_and_less_often()
    {
        var (inverter, attempts) = (Inverter(), 0);
        inverter.RefusesWrite = _ => ++attempts > 0 ? 4 : 0;
        await DriveAsync(Via.Link, inverter);

        await OrderAsync(""" "targetVar": 1000""", "rejected");
        await PassMinutesAsync(10);

        // At once, and after 1, 3 and 7 minutes.
        Assert.Equal(4, attempts);
    }

    [Fact]
    public async Task A_limit_that_meets_a_busy_device_is_written_at_the_next_poll()
    {
        var inverter = Inverter();
        inverter.RefusesWrite = _ => 6;
        await DriveAsync(Via.Link, inverter);
        var limit = await OrderAsync(""" "maxLimWPct": 60""", "rejected");

        inverter.RefusesWrite = _ => 0;
        await PollAsync();

        await DeliveredAsync(limit, "started");
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task An_import_limit_behind_a_meter_that_was_never_read_lets_nothing_charge(Via via)
    {
        var battery = Inverter().WithStorage(5000);
        await DriveAsync(via, new FieldBus(battery) { ReportsMissingUnits = true }, new() { MeterUnit = 200 });

        await OrderAsync(""" "impLimW": 4000""");

        Assert.Equal(["124.InWRte=0", "124.StorCtl_Mod=1"], battery.Writes);
    }
}
