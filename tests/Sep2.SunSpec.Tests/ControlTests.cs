namespace Sep2.SunSpec.Tests;

public sealed class ControlTests : IAsyncDisposable
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly DerControls Released = new() { Connect = true };
    private readonly FakeTimeProvider _clock = new();
    private Bench? _bench;

    internal static DerControls Everything { get; } =
        new()
        {
            Connect = false,
            MaxLimWPct = 60.5,
            TargetW = -45_000,
            TargetVar = 15_000,
            PowerFactor = new(0.95, UnderExcited: true),
            VoltVar = new([new(92, 44), new(98, 0), new(102, 0), new(108, -44)], CurveBase.MaxVar)
            {
                ResponseTime = TimeSpan.FromSeconds(5),
            },
            VoltWatt = new([new(106, 100), new(110, 0)], CurveBase.MaxW) { ResponseTime = TimeSpan.FromSeconds(10) },
            WattVar = new([new(-100, 20), new(100, -20)], CurveBase.MaxVA),
        };

    public ValueTask DisposeAsync() => _bench?.DisposeAsync() ?? default;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_mode_reaches_the_simulator_and_is_released_again(bool older)
    {
        var (device, image) = await ConnectAsync(Bench.Battery with { OlderModels = older });
        Assert.Equal(Released, image.Controls);
        await WriteAllAsync(device, Everything, null);
        _clock.Advance(TimeSpan.FromDays(2));
        Assert.Equal(older ? Everything with { VoltWatt = null, WattVar = null } : Everything, image.Controls);
        Assert.Equal(image.Controls, await device.ReadControlsAsync());

        var turned = Everything with
        {
            TargetW = 40_000,
            TargetVar = -5000,
            PowerFactor = new(0.8, UnderExcited: false),
            VoltVar = Everything.VoltVar! with { Base = CurveBase.MaxW },
        };
        await WriteAllAsync(device, turned, null);
        Assert.Equal(older ? turned with { VoltWatt = null, WattVar = null } : turned, image.Controls);

        await WriteAllAsync(device, new(), null);
        Assert.Equal(Released, image.Controls);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_lost_link_ends_every_mode_that_has_a_timer_and_a_rewrite_postpones_that(bool older)
    {
        var (device, image) = await ConnectAsync(Bench.Battery with { OlderModels = older });
        await WriteAllAsync(device, Everything, new(Minute));
        var commanded = image.Controls;
        _clock.Advance(Minute * 0.9);
        await WriteAllAsync(device, Everything, new(Minute));
        _clock.Advance(Minute * 0.9);
        Assert.Equal(commanded, image.Controls);
        _clock.Advance(Minute * 0.1);
        Assert.Equal(new() { Connect = older }, image.Controls);
    }

    [Theory]
    [InlineData(false, Reverts.ToFallback, 10)]
    [InlineData(true, Reverts.Never, 60.5)]
    public async Task A_lost_link_never_lifts_a_limit_that_has_a_fail_safe_value(
        bool older,
        Reverts reverts,
        double limit
    )
    {
        var (device, image) = await ConnectAsync(Bench.Battery with { OlderModels = older });
        Assert.Equal(
            new(WriteOutcome.Confirmed, reverts),
            await device.WriteAsync(DerMode.MaxLimW, Everything, new(Minute, new() { MaxLimWPct = 10 }))
        );
        _clock.Advance(Minute);
        Assert.Equal(limit, image.Controls.MaxLimWPct);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_limit_is_not_rounded_below_its_least(bool older)
    {
        const double Least = 100 * 4200 / 11_000.0;
        var (device, image) = await ConnectAsync(Bench.Battery with { OlderModels = older });

        await device.WriteAsync(DerMode.MaxLimW, new() { MaxLimWPct = Least, LeastMaxLimWPct = Least });

        Assert.InRange(image.Controls.MaxLimWPct!.Value, Least, Least + 0.1);
    }

    [Fact]
    public async Task A_released_mode_does_not_come_back_as_its_fallback()
    {
        var (device, image) = await ConnectAsync(Bench.Battery);
        await device.WriteAsync(DerMode.TargetW, Everything, new(Minute, new() { TargetW = 1000 }));
        await device.WriteAsync(DerMode.TargetW, new());
        _clock.Advance(Minute);
        Assert.Null(image.Controls.TargetW);
    }

    [Fact]
    public async Task The_timer_is_written_first_and_the_enable_last()
    {
        var memory = Memory.CopyOf(Bench.Battery);
        var device = await (_bench = new(memory)).DiscoverAsync();
        await device.WriteAsync(DerMode.TargetW, Everything, new(Minute));
        await device.WriteAsync(DerMode.PowerFactor, Everything);
        Assert.Equal(
            ["40326: 0 0 60", "40320: -1 20536", "40319: 1", "40318: 1", "40355: 950 1", "40298: 1"],
            memory.Writes
        );
    }

    [Fact]
    public async Task A_value_that_does_not_stick_is_rejected_and_never_enabled()
    {
        var memory = Memory.CopyOf(Bench.Battery);
        memory.IgnoresWrites = true;
        var result = await (await (_bench = new(memory)).DiscoverAsync()).WriteAsync(DerMode.TargetW, Everything);
        Assert.Equal(
            new(WriteOutcome.Rejected, Reason: "WSet reads back as 0x00000000 instead of 0xFFFF5038."),
            result
        );
        Assert.Equal("40320: -1 20536", memory.Writes[^1]);
    }

    [Fact]
    public async Task A_curve_that_the_device_does_not_adopt_is_rejected()
    {
        var result = await (await (_bench = new(Memory.CopyOf(Bench.Battery))).DiscoverAsync()).WriteAsync(
            DerMode.VoltVar,
            Everything
        );
        Assert.Equal(new(WriteOutcome.Rejected, Reason: "AdptCrvRslt reads back as 0x0000 instead of 0x0001."), result);
    }

    [Fact]
    public async Task A_curve_that_is_already_active_is_not_stored_again()
    {
        var memory = Memory.CopyOf(Bench.Battery with { OlderModels = true });
        var device = await (_bench = new(memory)).DiscoverAsync();
        await device.WriteAsync(DerMode.VoltVar, Everything);
        memory.Writes.Clear();
        await device.WriteAsync(DerMode.VoltVar, Everything, new(Minute));
        Assert.Equal(["60", "1"], memory.Writes.Select(write => write.Split(": ")[1]));
    }

    [Fact]
    public async Task A_command_that_does_not_fit_writes_nothing()
    {
        var memory = Memory.CopyOf(Bench.Battery with { OlderModels = true });
        var device = await (_bench = new(memory)).DiscoverAsync();
        (DerMode Mode, DerControls Controls, string Reason)[] cases =
        [
            (DerMode.MaxLimW, new() { MaxLimWPct = -1 }, "from 0 to 100"),
            (DerMode.TargetW, new() { TargetW = double.NaN }, "no set-point"),
            (DerMode.TargetW, new() { TargetW = -50_001 }, "maximum of 50000"),
            (DerMode.PowerFactor, new() { PowerFactor = new(-0.9, false) }, "above 0"),
            (DerMode.VoltVar, new() { VoltVar = new([new(105, 0), new(95, 0)], CurveBase.MaxW) }, "never falls"),
            (
                DerMode.VoltVar,
                new()
                {
                    VoltVar = new([.. Enumerable.Range(90, 11).Select(x => new CurvePoint(x, 0))], CurveBase.MaxW),
                },
                "up to 10 points"
            ),
            (DerMode.VoltVar, new() { VoltVar = Everything.WattVar }, "percent of MaxVA"),
            (DerMode.VoltWatt, Everything, "no model"),
        ];
        foreach (var (mode, controls, reason) in cases)
        {
            Assert.Contains(reason, (await device.WriteAsync(mode, controls)).Reason);
        }

        Assert.Contains(
            "cannot carry 86400",
            (await device.WriteAsync(DerMode.MaxLimW, Everything, new(TimeSpan.FromDays(1)))).Reason
        );
        Assert.Empty(memory.Writes);
    }

    [Fact]
    public async Task A_simulator_can_lack_modes()
    {
        var (device, _) = await ConnectAsync(Bench.Battery with { Modes = [DerMode.TargetW, DerMode.TargetVar] });
        Assert.Equal([DerMode.TargetW, DerMode.TargetVar], device.Modes.Order());
        Assert.Equal(WriteOutcome.Unsupported, (await device.WriteAsync(DerMode.PowerFactor, Everything)).Outcome);
    }

    [Theory]
    [InlineData(40080, new ushort[] { 1 }, ExceptionCode.IllegalAddress)]
    [InlineData(40320, new ushort[] { 1 }, ExceptionCode.IllegalAddress)]
    [InlineData(39999, new ushort[] { 1 }, ExceptionCode.IllegalAddress)]
    [InlineData(40318, new ushort[] { 1, 7 }, ExceptionCode.IllegalValue)]
    [InlineData(40310, new ushort[] { 1, 10_001 }, ExceptionCode.IllegalValue)]
    public void The_image_refuses_a_bad_write_whole(int address, ushort[] words, ExceptionCode code)
    {
        var image = new SunSpecImage(Bench.Battery, _clock);
        Assert.Equal((code, Released), (image.Write(address, words), image.Controls));
    }

    private static async Task WriteAllAsync(SunSpecDevice device, DerControls controls, Reversion? reversion)
    {
        foreach (var mode in device.Modes)
        {
            var result = await device.WriteAsync(mode, controls, reversion);
            Assert.True(result.Outcome == WriteOutcome.Confirmed, $"{mode}: {result}");
        }
    }

    private async Task<(SunSpecDevice, SunSpecImage)> ConnectAsync(ImageOptions options)
    {
        var image = new SunSpecImage(options, _clock);
        return (await (_bench = new(image, _clock)).DiscoverAsync(), image);
    }
}
