namespace Sep2.SunSpec.Tests;

public sealed class RegisterMapTests
{
    /// <summary>The example in the manual.</summary>
    private static readonly RegisterMap Map = RegisterMap.Parse(
        File.ReadAllText(Repository.PathOf("docs/reference/sunspec.md")).Split("```json")[1].Split("```")[0]
    );

    [Fact]
    public async Task Scale_sign_word_order_and_the_absent_value_are_applied()
    {
        await using var bench = new Bench(new Memory(100, [450, 0xFC19, 615, 0x0002, 0x0001]));
        var reading = await new MappedDevice(bench.Client, 1, Map).ReadAsync();
        Assert.Equal(
            new()
            {
                Der = new() { W = -45_000, ExportedWh = 65_538_000 },
                StateOfChargePct = 61.5,
            },
            reading
        );
    }

    [Fact]
    public async Task Commands_and_releases_go_to_the_mapped_registers()
    {
        var memory = new Memory(200, new ushort[20]);
        await using var bench = new Bench(memory);
        var device = new MappedDevice(bench.Client, 1, Map);
        Assert.Equal(
            new(WriteOutcome.Confirmed, Reverts.ToDeviceDefault),
            await device.WriteAsync(DerMode.TargetW, new() { TargetW = 45_000 }, new(TimeSpan.FromMinutes(1)))
        );
        await device.WriteAsync(DerMode.TargetW, new());
        await device.WriteAsync(DerMode.TargetVar, new());
        await device.WriteAsync(DerMode.Connect, new() { Connect = false });
        Assert.Equal(
            WriteOutcome.Rejected,
            (await device.WriteAsync(DerMode.TargetW, new() { TargetW = 4e6 })).Outcome
        );
        Assert.Equal(WriteOutcome.Unsupported, (await device.WriteAsync(DerMode.VoltVar, new())).Outcome);
        Assert.Equal(["210: 60", "200: -450", "202: 1", "202: 0", "203: 2"], memory.Writes);
    }

    [Fact]
    public async Task The_image_has_the_same_meaning_and_a_timer()
    {
        var clock = new FakeTimeProvider();
        var image = new MappedImage(Map, clock);
        await using var bench = new Bench(image, clock);
        var device = new MappedDevice(bench.Client, 1, Map);
        var reading = new DerReading
        {
            Der = new()
            {
                W = 45_000,
                Var = -15_000,
                ExportedWh = 70e6,
            },
            StateOfChargePct = 20,
        };
        image.Update(reading);
        Assert.Equal(reading, await device.ReadAsync());

        await device.WriteAsync(DerMode.TargetW, new() { TargetW = -20_000 }, new(TimeSpan.FromMinutes(1)));
        Assert.Equal(
            new()
            {
                Connect = true,
                TargetW = -20_000,
                TargetVar = 0,
            },
            image.Controls
        );
        Assert.Equal(image.Controls, await device.ReadControlsAsync());
        clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Null(image.Controls.TargetW);
    }

    [Fact]
    public void A_file_in_a_legacy_code_page_is_refused()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["map.json"], """{"model": "Müller"}""", System.Text.Encoding.Latin1);
        Assert.Contains(
            "not UTF-8",
            Assert.Throws<InvalidDataException>(() => RegisterMap.Load(folder["map.json"])).Message
        );
    }

    [Theory]
    [InlineData("""{"points": {"watts": {"address": 1, "type": "int16"}}}""", "'watts' is none of the points w, var")]
    [InlineData("""{"points": {"w": {"address": 1, "type": "int16", "scael": 10}}}""", "scael")]
    [InlineData("""{"points": {"w": {"address": 1}}}""", "'type'")]
    [InlineData("""{"points": {"w": {"address": 1, "type": "word"}}}""", "w: its type must be")]
    [InlineData("""{"points": {"w": {"address": 65535, "type": "int32", "scale": 0}}}""", "65535; w: its scale")]
    [InlineData("""{"points": {"targetW": {"address": 1, "type": "int16", "table": "input"}}}""", "holding table")]
    [InlineData(
        """{"points": {"targetW": {"address": 1, "type": "int32"}, "targetVar": {"address": 2, "type": "int16"}}}""",
        "share register 2"
    )]
    [InlineData(
        """{"points": {"w": {"address": 1, "type": "int16"}, "w": {"address": 2, "type": "int16"}}}""",
        "Duplicate"
    )]
    [InlineData("""{"points": {"w": null}}""", "w: it is empty")]
    [InlineData("{}", "no points")]
    [InlineData("", "line 1")]
    public void A_faulty_map_names_the_fault(string json, string fault) =>
        Assert.Contains(fault, Assert.Throws<InvalidDataException>(() => RegisterMap.Parse(json)).Message);
}
