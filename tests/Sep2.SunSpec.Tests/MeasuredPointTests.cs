using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sep2.SunSpec.Tests;

/// <summary>Every point that SunSpec's model files give a unit or a scale factor, and that cannot be written.</summary>
public sealed class MeasuredPointTests
{
    private static readonly (string Points, string Reason)[] NoReadings =
    [
        (
            @"70\d\..*Rem(Tms)?|71\d\.RvrtRem|705\..*VRefAuto",
            "It shows the progress of a function, and nothing of the plant."
        ),
        (@"122\.Tms|160\..*Tms", "It is a clock."),
        (
            @"120\.(VArRtgQ[23]|ARtg|PFRtgQ.|AhrRtg)|702\.(W(Ovr|Und)Ext.*|VA(Dis)?Cha.*|V(Max|Min)Rtg|AMaxRtg|PF.*|ReactSusceptRtg)",
            "It is a rating that no mode is a share of."
        ),
        (
            @"802\.(AHRtg|DisChaRte|SoCM..|VM..|A(Dis)?ChaMax|ReqW)",
            "It is a limit or a request between the battery and its inverter."
        ),
        (@"122\.ActVArhQ.", "The model does not say which quadrants are export."),
        (
            @"122\.(W|VAr)Aval",
            "The model does not say whether the present output is included, and dispatch would rely on it."
        ),
        (@"122\.Ris|701\.ThrotPct|802\.CellV.*", "It is for service, and the fleet has no such quantity."),
        (@"124\.StorAval|802\.DoD", "It repeats the state of charge."),
    ];

    [Theory]
    [MemberData(nameof(ModelTests.Ids), MemberType = typeof(ModelTests))]
    public async Task It_is_read_unless_it_is_listed_with_a_reason(int id)
    {
        var blank = await ReadAsync(DeviceWith(id));
        var measured = FieldDevice
            .PointsOf(FieldDevice.ModelFile(id), "", _ => 1)
            .Where(point =>
                (point.Definition["units"] ?? point.Definition["sf"]) is not null
                && $"{point.Definition["access"]}" != "RW"
            );
        List<string> wrong = [];
        foreach (var (name, _) in measured)
        {
            var isRead = await ReadAsync(DeviceWith(id, (name, 1))) != blank;
            if (isRead == NoReadings.Any(listed => Regex.IsMatch($"{id}.{name}", $"^({listed.Points})$")))
            {
                wrong.Add(name);
            }
        }

        Assert.Equal("", string.Join(' ', wrong));
    }

    // Their files are not among the reference data. They have the points of model 201 in its order, as floats.
    [Theory]
    [InlineData(211)]
    [InlineData(212)]
    [InlineData(213)]
    [InlineData(214)]
    public async Task A_floating_point_meter_reads_as_the_integer_one_with_the_same_numbers(int id)
    {
        var values = FieldDevice
            .PointsOf(FieldDevice.ModelFile(201), "", _ => 1)
            .Where(point => point.Definition["sf"] is not null)
            .Select((point, index) => (point.Name, Value: 3L + index))
            .ToArray();
        var floats = values.Select(value => BitConverter.SingleToUInt32Bits(value.Value));
        var meter = new FieldDevice()
            .Named("Example")
            .AddRegisters(id, [.. floats.SelectMany(bits => new[] { (ushort)(bits >> 16), (ushort)bits }), 0, 0]);
        Assert.Equal(124, meter.Read(40071, 1)![0]);
        Assert.Equal(await ReadAsync(new FieldDevice().Named("Example").With(201, values)), await ReadAsync(meter));
    }

    [Fact]
    public async Task What_cannot_be_used_is_noted()
    {
        var field = new FieldDevice()
            .Named("Example")
            .With(103, ("W", 500), ("W_SF", 11), ("PF", 140), ("St", 12), ("Evt1", 1 << 20), ("EvtVnd1", 4))
            .With(103)
            .With(713, ("SoC", 250))
            .AddRegisters(64001, [1, 2]);
        await using var bench = new Bench(new FieldBus(field));
        var device = await bench.DiscoverAsync();
        var reading = await device.ReadAsync();

        Assert.Equal(
            (null, null, null, null),
            (reading.Der!.W, reading.Der.PF, reading.State, reading.StateOfChargePct)
        );
        string[] causes =
        [
            "skipped: 64001",
            "first is used: 103",
            "W_SF of model 103",
            "power factor beyond 1",
            "operating state",
            "alarms",
            "events",
            "SoC beyond",
        ];
        Assert.All(causes, cause =>
            Assert.Single(device.Notes, note => note.Contains(cause, StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task A_register_of_model_123_that_is_refused_counts_as_not_implemented()
    {
        const int ConnWinTms = 40345;
        var memory = Memory.OfDump("sma-inverter");
        memory.Refuses = (address, count) => address <= ConnWinTms && address + count > ConnWinTms;
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync();

        Assert.Equal(
            WriteOutcome.Confirmed,
            (await device.WriteAsync(DerMode.MaxLimW, new() { MaxLimWPct = 60 })).Outcome
        );
        Assert.Contains(device.Notes, note => note.StartsWith("Model 123 has points", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_inverter_at_rest_has_no_power_and_no_frequency_and_its_unwired_phases_no_voltage()
    {
        var field = new FieldDevice()
            .Named("Example")
            .With(111, ("W", 0), ("Hz", 0), ("WH", 0), ("PhVphA", 0), ("PhVphB", 0), ("St", 2));
        await using var bench = new Bench(new FieldBus(field));
        Assert.Equal(new() { W = 0, L1 = new(V: 0) }, (await (await bench.DiscoverAsync()).ReadAsync()).Der);
    }

    private static FieldDevice DeviceWith(int id, params (string Name, long Value)[] values)
    {
        var device = new FieldDevice().Named("Example").With(id, id == 714 ? [("NPrt", 1), .. values] : values);

        // Model 122 adds to an inverter's measurements.
        return id == 122 ? device.With(103) : device;
    }

    private static async Task<string> ReadAsync(FieldDevice field)
    {
        await using var bench = new Bench(new FieldBus(field));
        var device = await bench.DiscoverAsync();
        return JsonSerializer.Serialize<object[]>([await device.ReadAsync(), await device.ReadCapacityAsync()]);
    }
}
