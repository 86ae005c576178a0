using Sep2.SunSpec.Tests;
using static Sep2Server.Tests.FieldDevices;

namespace Sep2Server.Tests;

/// <summary>What is read from SunSpec devices as they are in the field, and what follows from it.</summary>
public sealed class FieldReadingTests : FieldTest
{
    private const string SitePower = "quantity=w&point=site";

    [Theory]
    [InlineData(Via.Link, null, -2500)]
    [InlineData(Via.Client, null, -2500)]
    [InlineData(Via.Link, 0, -6000)]
    [InlineData(Via.Client, 0, -6000)]
    public async Task The_meter_at_the_grid_is_the_sites_unless_an_index_chooses(Via via, int? index, int siteW)
    {
        await DriveAsync(
            via,
            Inverter().WithMeter(6000, "Production").WithMeter(2500, "Export+Import"),
            new() { MeterIndex = index }
        );
        await ReadAsync($"{siteW} good", SitePower);
    }

    [Theory]
    [InlineData(Via.Link, null, "The chain has 2 meters")]
    [InlineData(Via.Client, null, "The chain has 2 meters")]
    [InlineData(Via.Link, 2, "no meter with the index 2")]
    [InlineData(Via.Client, 2, "no meter with the index 2")]
    public async Task An_ambiguous_chain_and_a_wrong_index_are_said_to_be_so(Via via, int? index, string note)
    {
        await DriveAsync(via, Inverter().WithMeter(6000).WithMeter(2500), new() { MeterIndex = index });
        await SaidAsync(note);
    }

    [Theory]
    [InlineData(Via.Link, null, 2500)]
    [InlineData(Via.Client, null, 2500)]
    [InlineData(Via.Link, false, -2500)]
    [InlineData(Via.Client, false, -2500)]
    public async Task A_meter_behind_a_SolarEdge_counts_export_as_positive_unless_a_setting_says_otherwise(
        Via via,
        bool? setting,
        int siteW
    )
    {
        await DriveAsync(
            via,
            Inverter("SolarEdge ").WithMeter(2500, "Export+Import"),
            new() { MeterPositiveIsExport = setting }
        );
        await ReadAsync($"{siteW} good", SitePower);
    }

    [Theory]
    [InlineData(Via.Link, 200)]
    [InlineData(Via.Client, 240)]
    public async Task A_floating_point_meter_on_its_own_unit_keeps_self_consumption_under_an_export_limit(
        Via via,
        byte unit
    )
    {
        // Model 213 has 124 registers, with W at offset 26. This is -1900 as a float.
        var registers = Enumerable
            .Repeat<ushort[]>([0x7FC0, 0], 61)
            .SelectMany(absent => absent)
            .Concat<ushort>([0, 0])
            .ToArray();
        (registers[26], registers[27]) = (0xC4ED, 0x8000);
        var inverter = Inverter("Fronius");
        var bus = new FieldBus(inverter)
        {
            Units = { [unit] = new FieldDevice().Named("Fronius").AddRegisters(213, registers) },
        };
        await DriveAsync(via, bus, new() { MeterUnit = unit });
        await ReadAsync("1900 good", SitePower);

        await OrderAsync(""" "expLimW": 0""");
        Assert.Equal(41, inverter["123.WMaxLimPct"]);
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_device_that_yields_nothing_says_so(Via via)
    {
        await DriveAsync(via, new FieldDevice().Named("Example").AddRegisters(220, new ushort[43]));
        await SaidAsync("are skipped: 220");
        await SaidAsync("yields no readings");
    }

    [Theory]
    [InlineData(Via.Link)]
    [InlineData(Via.Client)]
    public async Task A_frame_of_zeros_is_dropped_and_moves_no_curve(Via via)
    {
        var fronius = Inverter("Fronius");
        await DriveAsync(via, fronius);
        await VoltVarCurveAsync();
        var control = await OrderAsync(""" "voltVar": "vv" """);
        var sound = fronius.Read(40072, 50)!;

        fronius.Overwrite("103.A", [.. new ushort[36], 7]);
        await PollAsync(yields: false);
        await SaidAsync("nothing but zeros");
        fronius.Overwrite("103.A", sound);
        await PollAsync();

        Assert.Equal(["123.VArPct_Ena=1"], fronius.Writes);
        Assert.Equal([50], (await ValuesAsync("quantity=hz")).Distinct());
        Assert.Equal([6000], (await ValuesAsync()).Distinct());
        await DeliveredAsync(control, "started");
    }

    [Theory]
    [InlineData(Via.Link, 24_000, "started", 0)]
    [InlineData(Via.Client, 24_000, "started", 0)]
    [InlineData(Via.Link, 25_200, "started", -220)]
    [InlineData(Via.Link, 0xFFFF, "rejected", 1000)]
    [InlineData(Via.Client, 0xFFFF, "rejected", 1000)]
    public async Task A_curve_follows_the_voltage_that_fits_the_nominal_one_or_none(
        Via via,
        int betweenLines,
        string state,
        int varSetPct
    )
    {
        var outBack = FieldDevice.OfDump("outback-oghi8048a");
        (outBack["705.Ena"], outBack["701.LLV"]) = (0xFFFF, betweenLines);
        await DriveAsync(via, outBack);
        await VoltVarCurveAsync();
        await OrderAsync(""" "voltVar": "vv" """, state);
        Assert.Equal((varSetPct, state == "started" ? 1 : 0), (outBack["704.VarSetPct"], outBack["704.VarSetEna"]));
    }

    [Fact]
    public async Task An_impossible_power_does_not_lift_an_export_limit()
    {
        var inverter = Inverter().WithMeter(-4000);
        await DriveAsync(Via.Link, inverter);
        await OrderAsync(""" "expLimW": 0""");
        inverter["103.W_SF"] = 2;
        await PollAsync();
        await SaidAsync("far beyond its rating, so no command follows it");
        Assert.Equal(20, inverter["123.WMaxLimPct"]);
    }

    [Fact]
    public async Task A_link_stores_each_kind_of_measured_point()
    {
        var device = new FieldDevice()
            .Named("Example")
            .With(
                701,
                ("W", 900),
                ("VL2L3", 401),
                ("VAL2", 310),
                ("PFL2", 97),
                ("PF_SF", -2),
                ("TotWhAbsL3", 77),
                ("TotVarhInj", 55),
                ("TmpSnk", 41),
                ("TmpCab", 30)
            )
            .With(713, ("WHAvail", 7000), ("SoH", 96))
            .With(714, ("NPrt", 1), ("DCW", 950), ("Prt[1].DCV", 380))
            .With(203, ("W", 1), ("PhVphCA", 399), ("TotVAhImpPhA", 12), ("TotVArhImpQ1", 3), ("TotVArhImpQ2", 4));
        await DriveAsync(Via.Link, device);
        (string Query, double Value)[] expected =
        [
            ("v&phase=bc", 401),
            ("va&phase=b", 310),
            ("pf&phase=b", 0.97),
            ("wh&phase=c&direction=import", 77),
            ("varh&direction=export", 55),
            ("temperature", 41),
            ("storedWh", 7000),
            ("soh", 96),
            ("w&point=dc", 950),
            ("v&point=dc", 380),
            ("v&point=site&phase=ca", 399),
            ("vah&point=site&phase=a", 12),
            ("varh&point=site", 7),
        ];
        foreach (var (query, value) in expected)
        {
            Assert.Equal($"{query}: {value}", $"{query}: {string.Join(' ', await ValuesAsync($"quantity={query}"))}");
        }
    }
}
