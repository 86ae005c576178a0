namespace Sep2.SunSpec.Tests;

public sealed class DiscoveryTests
{
    private static readonly DerReading Charging = new()
    {
        Der = new()
        {
            W = -45_000,
            Var = 15_000,
            VA = 47_430,
            PF = -0.949,
            Hz = 50.02,
            V = 231.4,
            A = 68.3,
            ExportedWh = 5e9,
            ImportedWh = 7,
            L2 = new(-15_000, 5000, 230.1, 22.8),
        },
        Meter = new() { W = -61_000, Var = 2000 },
        State = OperatingState.Throttled,
        Connected = true,
        Alarms = DerAlarms.OverTemperature,
        StateOfChargePct = 61.5,
    };

    [Theory]
    [InlineData(40000)]
    [InlineData(50000)]
    [InlineData(0)]
    public async Task The_map_is_found_at_each_base_and_says_what_the_simulator_put_in(ushort start)
    {
        await using var bench = new Bench(
            Memory.CopyOf(Bench.Battery with { Base = start, HasMeter = true }, Charging)
        );
        var device = await bench.DiscoverAsync();
        Assert.Equal((start, Bench.Battery.Nameplate), (device.Chain.Base, device.Nameplate));
        Assert.Equal(Charging, await device.ReadAsync());
        Assert.Equal(Bench.Battery.Ratings, (await device.ReadCapacityAsync()).Rated);
    }

    [Fact]
    public async Task The_older_models_carry_the_same_meaning()
    {
        await using var bench = new Bench(Memory.CopyOf(Bench.Battery with { OlderModels = true }, Charging));
        var device = await bench.DiscoverAsync();
        var reading = await device.ReadAsync();
        Assert.Equal(
            (-45_000, 15_000, 231.4, null),
            (reading.Der!.W, reading.Der.Var, reading.Der.L1.V, reading.Der.ImportedWh)
        );
        Assert.Equal(-0.949, reading.Der.PF!.Value, 9);
        Assert.Equal(Charging with { Der = null, Meter = null }, reading with { Der = null });
        Assert.Equal(Bench.Battery.Ratings, (await device.ReadCapacityAsync()).Rated);
    }

    [Theory]
    [InlineData(60)]
    [InlineData(4)]
    public async Task A_long_read_that_draws_exception_2_is_retried_in_smaller_pieces(int longest)
    {
        var (memory, refused) = (Memory.CopyOf(Bench.Battery with { HasMeter = true }, Charging), 0);
        memory.Refuses = (_, count) => count > longest && ++refused > 0;
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync();
        Assert.NotEqual(0, refused);
        refused = 0;
        Assert.Equal(Charging, await device.ReadAsync());
        Assert.Equal(0, refused);
    }

    [Fact]
    public async Task A_scale_factor_that_changes_between_pieces_does_not_put_a_value_out_by_ten()
    {
        const int W = 80,
            ScaleFactor = 186;
        var memory = Memory.CopyOf(Bench.Battery, new() { Der = new() { W = 3000 } });
        memory.Refuses = (_, count) => count > 70;
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync();
        Assert.Equal((300, 1), (memory.Content[W], memory.Content[ScaleFactor]));
        memory.Refuses = (address, _) =>
        {
            (memory.Content[W], memory.Content[ScaleFactor]) =
                address > 40000 + W ? ((ushort)3000, (ushort)0) : (memory.Content[W], memory.Content[ScaleFactor]);
            return false;
        };
        Assert.Equal(3000, (await device.ReadAsync()).Der!.W);
    }

    [Fact]
    public async Task A_register_that_cannot_be_read_yields_no_reading()
    {
        var memory = Memory.CopyOf(Bench.Battery, Charging);
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync();
        memory.Refuses = (address, count) => address <= 40080 && address + count > 40080;
        Assert.Contains(
            "1 registers at 40080",
            (await Assert.ThrowsAsync<ModbusException>(() => device.ReadAsync())).Message
        );
    }

    [Fact]
    public async Task A_map_that_has_moved_is_neither_read_nor_written()
    {
        var memory = Memory.CopyOf(Bench.Battery, Charging);
        await using var bench = new Bench(memory);
        var device = await bench.DiscoverAsync();
        Array.Copy(memory.Content, 70, memory.Content, 69, memory.Content.Length - 70);
        Assert.Equal(ModbusFault.BadMap, (await Assert.ThrowsAsync<ModbusException>(() => device.ReadAsync())).Fault);
        await Assert.ThrowsAsync<ModbusException>(() => device.WriteAsync(DerMode.TargetW, new() { TargetW = 1 }));
        Assert.Empty(memory.Writes);
    }

    [Theory]
    [InlineData(0x5375, 0, "does not end within 256 models")]
    [InlineData(0x5375, 60000, "does not end")]
    [InlineData(0x1234, 0, "no SunSpec map")]
    public async Task A_chain_that_never_ends_or_never_starts_is_a_fault(ushort marker, ushort length, string reason)
    {
        await using var bench = new Bench(
            new Memory(
                40000,
                [marker, 0x6E53, .. Enumerable.Repeat<ushort[]>([64001, length], 1000).SelectMany(header => header)]
            )
        );
        Assert.Contains(reason, (await Assert.ThrowsAsync<ModbusException>(() => bench.DiscoverAsync())).Message);
    }

    [Theory]
    [InlineData(new ushort[] { 0xFFFF }, false)]
    [InlineData(new ushort[] { 0, 0 }, true)]
    [InlineData(new ushort[0], true)]
    public async Task A_missing_end_marker_is_noted_and_a_missing_length_is_not(ushort[] end, bool noted)
    {
        await using var bench = new Bench(new Memory(40000, [.. Memory.CopyOf(Bench.Battery).Content[..70], .. end]));
        var device = await bench.DiscoverAsync();
        Assert.Equal(("ESS-1", noted), (device.Nameplate.SerialNumber, device.Chain.Deviation is not null));
    }

    [Fact]
    public async Task An_unknown_unit_is_named()
    {
        await using var bench = new Bench(Memory.CopyOf(Bench.Battery));
        Assert.Contains(
            "unit 9 with exception 11",
            (await Assert.ThrowsAsync<ModbusException>(() => SunSpecDevice.DiscoverAsync(bench.Client, 9))).Message
        );
    }

    [Fact]
    public async Task Damaged_maps_are_read_or_refused_and_nothing_else()
    {
        var (random, read) = (new Random(701), 0);
        ushort[][] maps =
        [
            Memory.CopyOf(Bench.Battery, Charging).Content,
            Memory.CopyOf(Bench.Battery with { OlderModels = true }, Charging).Content,
        ];
        ushort[] values = [0, 1, 1, 2, 3, 10, 0x7FFF, 0x8000, 0xFFF6, 0xFFFE, 0xFFFF];
        for (var round = 0; round < 200; round++)
        {
            var words = maps[round % 2].ToArray();
            Enumerable
                .Range(0, 30)
                .ToList()
                .ForEach(_ => words[random.Next(70, words.Length)] = values[random.Next(values.Length)]);
            await using var bench = new Bench(new Memory(40000, words));
            var error = await Record.ExceptionAsync(async () =>
            {
                var device = await bench.DiscoverAsync();
                await device.ReadAsync();
                await device.ReadControlsAsync();
                await device.WriteAsync(
                    (DerMode)(round / 2 % Enum.GetValues<DerMode>().Length),
                    ControlTests.Everything,
                    new(TimeSpan.FromMinutes(1), ControlTests.Everything)
                );
                read++;
            });
            Assert.True(error is null or ModbusException, error?.ToString());
        }

        Assert.InRange(read, 100, 200);
    }
}
