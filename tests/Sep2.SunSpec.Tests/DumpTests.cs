namespace Sep2.SunSpec.Tests;

/// <summary>The expected values were worked out from the raw registers and SunSpec's model files, apart from our decoder.</summary>
public sealed class DumpTests
{
    [Fact]
    public async Task Fronius_has_floats_and_a_common_model_of_65()
    {
        var (device, reading, capacity, controls) = await ReadAsync(Memory.OfDump("fronius-symo"));
        Assert.Equal(new("Fronius", "Symo 3.0-3-S", "0.3.11.10", "29251001150340235"), device.Nameplate);
        Assert.Equal(65, device.Chain.Models[0].Length);
        Assert.Equal([70, 0, 70, 1, 50.05, null, 0.7, 11_937_020, 247.40001], Values(reading.Der!));
        Assert.Equal((OperatingState.Running, true, null), (reading.State, reading.Connected, reading.Meter));
        Assert.Equal(
            new()
            {
                MaxW = 3000,
                MaxVA = 3000,
                MaxVar = 2140,
                MaxVarNeg = 2140,
                NominalV = 240,
            },
            capacity.Set
        );
        Assert.Equal(new() { Connect = true }, controls);
    }

    [Fact]
    public async Task SMA_has_unknown_models_and_a_power_factor_as_a_fraction()
    {
        var (device, reading, capacity, controls) = await ReadAsync(Memory.OfDump("sma-inverter"));
        Assert.Equal(
            [11, 12, 127, 128, 131, 132, 129, 130],
            device.Chain.Models.Where(model => model.Title is null).Select(model => model.Id)
        );
        Assert.Equal([14_470, 910, 14_500, 0.998, 49.95, null, 61.4, 4_418_970, 236.7], Values(reading.Der!));
        Assert.Equal(
            new()
            {
                MaxW = 50_000,
                MaxVA = 50_000,
                MaxVar = 25_000,
                MaxVarNeg = 25_000,
            },
            capacity.Rated
        );
        Assert.Null(reading.StateOfChargePct);
        Assert.Equal(new(), controls);
        Assert.Equal(
            [
                DerMode.Connect,
                DerMode.MaxLimW,
                DerMode.TargetVar,
                DerMode.PowerFactor,
                DerMode.VoltVar,
                DerMode.RampRate,
            ],
            device.Modes.Order()
        );
    }

    [Fact]
    public async Task OutBack_has_the_700_models()
    {
        var (device, reading, capacity, controls) = await ReadAsync(Memory.OfDump("outback-oghi8048a"));
        Assert.Equal([0, 0, 0, 0, 60, 120, 0, 0, 120.04], Values(reading.Der!));
        Assert.Equal(
            (default, 57, null, null),
            (reading.Der!.L3, reading.Temperature, reading.Meter, reading.MeterFault)
        );
        Assert.Equal(new(106, 95, 61, 59.9, 600, 1000, 1000), capacity.Grid.EnterService);
        Assert.Equal(new([new(0.08, 0), new(0.08, 50)]), capacity.Grid.LowVoltageTrip!.MomentaryCessation);
        Assert.Equal(
            (OperatingState.Running, false, 100),
            (reading.State, reading.Connected, reading.StateOfChargePct)
        );
        Assert.Equal(DerAlarms.GridDisconnect | DerAlarms.UnderFrequency | DerAlarms.AcUnderVoltage, reading.Alarms);
        Assert.Equal(
            (7680, 4070, 240, null),
            (capacity.Set.MaxW, capacity.Set.MaxVarNeg, capacity.Set.NominalV, capacity.Set.MaxWh)
        );
        Assert.Equal(
            (100, null, new PowerFactor(1, UnderExcited: true), null),
            (controls.MaxLimWPct, controls.TargetW, controls.PowerFactor, controls.VoltVar)
        );
        Assert.Equal(
            new([new(106, 100), new(110, 20)], CurveBase.MaxW) { ResponseTime = TimeSpan.FromSeconds(10) },
            controls.VoltWatt
        );
        Assert.Equal(Enum.GetValues<DerMode>().Except([DerMode.ChargeLimit]), device.Modes.Order());
    }

    [Theory]
    [InlineData(false, -1)]
    [InlineData(true, 1)]
    public async Task Veris_counts_import_as_positive_unless_a_setting_says_otherwise(bool positiveIsExport, int sign)
    {
        var (device, reading, _, _) = await ReadAsync(
            Memory.OfDump("veris-e51c2"),
            new() { MeterPositiveIsExport = positiveIsExport }
        );
        Assert.Equal(
            [6540 * sign, -790 * sign, 6590, 0.9925 * sign, 60.01, 82, 53.48, null, 123],
            Values(reading.Meter!)
        );
        Assert.Equal((906_630, 3280 * sign), (reading.Meter!.ImportedWh, reading.Meter.L1.W));
        Assert.Null(reading.Der);
        Assert.Empty(device.Modes);
    }

    [Fact]
    public async Task Accuenergy_is_at_50000_with_a_short_meter_model()
    {
        var (device, reading, _, _) = await ReadAsync(Memory.OfDump("accuenergy-acuvim2"));
        Assert.Equal(
            (50000, 81, "H:2.32 S:3.66"),
            (device.Chain.Base, device.Chain.Models[1].Length, device.Nameplate.Version)
        );
        Assert.Equal([0, 0, 0, 1, 0, 0, 0, null, 0], Values(reading.Meter!));
    }

    [Fact]
    public async Task The_1547_sample_has_its_values_and_its_curve()
    {
        var (_, reading, capacity, controls) = await ReadAsync(OfficialModels.Encode("device_1547.json"));
        Assert.Equal([9800, 200, 10_000, 0.985, 60.01, 240, 41.1, 150_000, 12], Values(reading.Der!));
        Assert.Equal((10_000, 11_000, 10_000), (capacity.Rated.MaxW, capacity.Rated.MaxVA, capacity.Set.MaxVA));
        Assert.Equal(new([new(92, 30), new(96.7, 0), new(103, 0), new(107, -30)], CurveBase.MaxVar), controls.VoltVar);
    }

    [Fact]
    public async Task A_device_with_nothing_that_we_know_has_only_its_name()
    {
        var (device, reading, _, _) = await ReadAsync(OfficialModels.Encode("inverter_123.json"));
        Assert.Equal(new("Device Manufacturer", "Inverter 123", "v0.0.1", "9999abcd"), device.Nameplate);
        Assert.Equal(new(), reading);
    }

    [Fact]
    public async Task Fronius_is_written_at_the_registers_of_model_123()
    {
        var memory = Memory.OfDump("fronius-symo");
        await WriteAsync(
            memory,
            DerMode.MaxLimW,
            new() { MaxLimWPct = 33.7 },
            new(WriteOutcome.Confirmed, Reverts.ToDeviceDefault)
        );
        await WriteAsync(
            memory,
            DerMode.PowerFactor,
            new() { PowerFactor = new(0.9, UnderExcited: false) },
            new(WriteOutcome.Confirmed, Reverts.ToDeviceDefault)
        );
        await WriteAsync(
            memory,
            DerMode.TargetVar,
            new() { TargetVar = -1070 },
            new(WriteOutcome.Confirmed, Reverts.ToDeviceDefault)
        );
        Assert.Equal(
            [
                "40244: 60",
                "40242: 33",
                "40246: 1",
                "40249: 60",
                "40247: -900",
                "40251: 1",
                "40256: 60",
                "40253: -50",
                "40258: 2 1",
            ],
            memory.Writes
        );
    }

    [Fact]
    public async Task OutBack_takes_a_set_point_as_a_percentage_and_has_no_timer()
    {
        var memory = Memory.OfDump("outback-oghi8048a");
        await WriteAsync(memory, DerMode.TargetW, new() { TargetW = -3840 }, new(WriteOutcome.Confirmed));
        Assert.Equal(["40431: -500", "40425: 1"], memory.Writes);
    }

    [Fact]
    public async Task A_limit_that_SMA_does_not_show_again_is_unverified()
    {
        var memory = Memory.OfDump("sma-inverter");
        memory.IgnoresWrites = true;
        await WriteAsync(
            memory,
            DerMode.MaxLimW,
            new() { MaxLimWPct = 60 },
            new(WriteOutcome.Unverified, Reason: "WMaxLimPct cannot be read back.")
        );
        Assert.Equal(["40348: 6000"], memory.Writes);
    }

    private static double?[] Values(Measurements at) =>
        [at.W, at.Var, at.VA, at.PF, at.Hz, at.V, at.A, at.ExportedWh, at.L1.V];

    private static async Task WriteAsync(Memory memory, DerMode mode, DerControls controls, WriteResult expected)
    {
        await using var bench = new Bench(memory);
        Assert.Equal(
            expected,
            await (await bench.DiscoverAsync()).WriteAsync(mode, controls, new(TimeSpan.FromMinutes(1)))
        );
    }

    private static async Task<(SunSpecDevice, DerReading, DerCapacity, DerControls)> ReadAsync(
        Memory memory,
        SunSpecOptions? options = null
    )
    {
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync(options);
        Assert.Null(device.Chain.Deviation);
        foreach (var model in device.Chain.Models.Where(model => model.Title is not null))
        {
            Assert.All(await device.ReadPointsAsync(model), point =>
                Assert.InRange(point.Address, model.Address + 2, model.Address + 1 + model.Length)
            );
        }

        return (device, await device.ReadAsync(), await device.ReadCapacityAsync(), await device.ReadControlsAsync());
    }
}
