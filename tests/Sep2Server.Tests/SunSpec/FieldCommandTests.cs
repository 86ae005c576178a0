using Sep2.SunSpec.Tests;
using static Sep2Server.Tests.FieldDevices;

namespace Sep2Server.Tests;

/// <summary>What is written to SunSpec devices as they are in the field.</summary>
public sealed class FieldCommandTests : FieldTest
{
    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_limit_held_for_long_on_an_SMA_is_written_once_and_released_by_100_percent(Via via)
    {
        var sma = FieldDevice.OfDump("sma-inverter");
        sma.WriteOnly.Add("123.WMaxLimPct");
        await DriveAsync(via, sma);
        var control = await OrderAsync(""" "maxLimWPct": 60""");
        await PassMinutesAsync(4);

        Assert.Equal(["123.WMaxLimPct=6000"], sma.Writes);
        await RestartDriverAsync();
        await CancelAsync(control);
        Assert.Equal(["123.WMaxLimPct=6000", "123.WMaxLimPct=10000"], sma.Writes.Distinct());
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_limit_that_the_device_has_lost_is_written_again_and_released_by_its_enable(Via via)
    {
        var inverter = Inverter();
        await DriveAsync(via, inverter);
        var control = await OrderAsync(""" "maxLimWPct": 60""");
        inverter["123.WMaxLim_Ena"] = 0;
        await PassMinutesAsync(2);
        await CancelAsync(control);
        Assert.Equal(
            ["123.WMaxLimPct=60", "123.WMaxLim_Ena=1", "123.WMaxLim_Ena=1", "123.WMaxLim_Ena=0"],
            inverter.Writes
        );
    }

    [Theory]
    [InlineData("Fronius", "123.WMaxLimPct=30 123.WMaxLim_Ena=1")]
    [InlineData("Example", "123.WMaxLimPct=30")]
    public async Task Only_a_Fronius_needs_its_enable_again_for_a_new_value(string manufacturer, string writes)
    {
        var inverter = Inverter(manufacturer);
        await DriveAsync(Via.Link, inverter);
        await OrderAsync(""" "maxLimWPct": 60""");
        await OrderAsync(""" "maxLimWPct": 30""");
        Assert.Equal(writes, string.Join(' ', inverter.Writes.Skip(2)));
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_storage_target_is_unsupported_on_PV_which_runs_on(Via via)
    {
        var fronius = FieldDevice.OfDump("fronius-symo");
        await DriveAsync(via, fronius);
        await OrderAsync(""" "storageTargetW": 0""", "unsupported");
        await PollAsync();
        Assert.Empty(fronius.Writes);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_hybrid_without_a_battery_takes_a_target_as_a_limit_and_has_no_state_of_charge(Via via)
    {
        var hybrid = Inverter().WithStorage(maxChargeW: 0);
        await DriveAsync(via, hybrid);
        await OrderAsync(""" "targetW": 0""");
        Assert.Equal(["123.WMaxLimPct=0", "123.WMaxLim_Ena=1"], hybrid.Writes);
        Assert.Empty(await ValuesAsync("quantity=soc"));
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_battery_that_charges_by_itself_takes_a_load_limit_also_around_a_set_point(Via via)
    {
        var battery = Inverter().WithStorage(5000);
        (long, long, long) Held() => (battery["124.OutWRte"], battery["124.InWRte"], battery["124.StorCtl_Mod"]);
        await DriveAsync(via, battery);
        var limit = await OrderAsync(""" "loadLimW": 1000""");
        Assert.Equal((10_000, 2000, 1), Held());

        var target = await OrderAsync(""" "targetW": -4000""");
        Assert.Equal((-2000, 2000, 3), Held());
        await CancelAsync(target);
        Assert.Equal((10_000, 2000, 1), Held());
        Assert.DoesNotContain("124.StorCtl_Mod=0", battery.Writes);

        await CancelAsync(limit);
        Assert.Equal(0, battery["124.StorCtl_Mod"]);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task An_import_limit_leaves_the_battery_what_the_site_does_not_draw_also_once_the_meter_fails(Via via)
    {
        var battery = Inverter().WithStorage(5000);
        battery["103.W"] = -2000;
        var bus = new FieldBus(battery)
        {
            ReportsMissingUnits = true,
            Units = { [200] = new FieldDevice().WithMeter(5000) },
        };
        await DriveAsync(via, bus, new() { MeterUnit = 200 });
        await OrderAsync(""" "impLimW": 4000""");
        Assert.Equal(["124.InWRte=2000", "124.StorCtl_Mod=1"], battery.Writes);

        bus.Units.TryRemove(200, out _);
        await PollAsync();
        await SaidAsync("The meter on unit 200 is not read.");
        Assert.Equal(2000, battery["124.InWRte"]);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_device_that_refuses_function_16_is_written_with_function_6_from_then_on(Via via)
    {
        var (inverter, refused) = (Inverter(), 0);
        inverter.RefusesWrite = function => function == 16 && ++refused > 0 ? 2 : 0;
        await DriveAsync(via, inverter);
        await CancelAsync(await OrderAsync(""" "maxLimWPct": 60"""));
        Assert.Equal(["123.WMaxLimPct=60", "123.WMaxLim_Ena=1", "123.WMaxLim_Ena=0"], inverter.Writes);
        Assert.Equal(1, refused);
    }

    [Theory]
    [InlineData(Via.Link, 1)]
    [InlineData(Via.Link, 4)]
    [InlineData(Via.Link, 6)]
    [InlineData(Via.Client, 1)]
    [InlineData(Via.Client, 4)]
    public async Task A_write_that_draws_an_exception_is_rejected_and_polling_goes_on(Via via, int exception)
    {
        var inverter = Inverter();
        inverter.RefusesWrite = _ => exception;
        await DriveAsync(via, inverter);
        await OrderAsync(""" "maxLimWPct": 60""", "rejected");
        await SaidAsync($"exception {exception}");
        await PollAsync();
        Assert.Empty(await AuditAsync("link.disconnected"));
    }

    [Theory]
    [InlineData(Via.Link, "", "1000 0 301")]
    [InlineData(Via.Client, "", "1000 0 301")]
    [InlineData(Via.Link, """ "vRefPct": 99, "autonomousVRefSeconds": 600,""", "990 1 600")]
    [InlineData(Via.Client, """ "vRefPct": 99, "autonomousVRefSeconds": 600,""", "990 1 600")]
    public async Task The_reference_voltage_is_written_from_the_order_and_the_devices_own_curve_comes_back(
        Via via,
        string fields,
        string expected
    )
    {
        var outBack = FieldDevice.OfDump("outback-oghi8048a");
        (outBack["705.Ena"], outBack["705.Crv[1].VRef"], outBack["705.Crv[1].VRefAutoEna"]) = (1, 980, 1);
        string Held() =>
            $"{outBack["705.Crv[1].VRef"]} {outBack["705.Crv[1].VRefAutoEna"]} {outBack["705.Crv[1].VRefAutoTms"]}, from {outBack["705.Crv[1].Pt[1].V"]}";
        await DriveAsync(via, outBack);
        await VoltVarCurveAsync(fields);
        var control = await OrderAsync(""" "voltVar": "vv" """);
        Assert.Equal($"{expected}, from 920", Held());

        await CancelAsync(control);
        Assert.Equal(("980 1 301, from 900", 1), (Held(), outBack["705.Ena"]));
    }

    [Theory]
    [InlineData(Via.Link, "outback-oghi8048a", "704.VarSetEna", "704.PFWInjEna 704.PFWAbsEna")]
    [InlineData(Via.Client, "outback-oghi8048a", "704.VarSetEna", "704.PFWInjEna 704.PFWAbsEna")]
    [InlineData(Via.Link, "sma-inverter", "123.VArPct_Ena", "123.OutPFSet_Ena")]
    [InlineData(Via.Client, "sma-inverter", "123.VArPct_Ena", "123.OutPFSet_Ena")]
    public async Task A_var_set_point_suspends_the_power_factor_which_comes_back_even_after_a_restart(
        Via via,
        string dump,
        string enable,
        string others
    )
    {
        var device = FieldDevice.OfDump(dump);
        await DriveAsync(via, device);
        var control = await OrderAsync(""" "targetVar": 1000""");
        Assert.Equal(1, device[enable]);
        Assert.All(others.Split(' '), other => Assert.Equal(0, device[other]));

        await RestartDriverAsync();
        await CancelAsync(control);
        Assert.Equal(0, device[enable]);
        Assert.All(others.Split(' '), other => Assert.Equal(1, device[other]));
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task The_devices_own_power_factor_comes_back_after_two_reactive_orders(Via via)
    {
        var outBack = FieldDevice.OfDump("outback-oghi8048a");
        outBack["704.PFWInj.PF"] = 950;
        await DriveAsync(via, outBack);
        var factor = await OrderAsync(""" "fixedPFInjectW": {"pf": 0.9, "excitation": "over"}""");
        await CancelAsync(await OrderAsync(""" "targetVar": 1000"""));
        await CancelAsync(factor);
        Assert.Equal(
            (1, 950, 1, 0),
            (outBack["704.PFWInjEna"], outBack["704.PFWInj.PF"], outBack["704.PFWInj.Ext"], outBack["704.VarSetEna"])
        );
    }
}
