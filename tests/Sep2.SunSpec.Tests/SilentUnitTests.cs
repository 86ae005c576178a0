namespace Sep2.SunSpec.Tests;

/// <summary>Ten units share a connection. The fake clock moves only while a request goes unanswered.</summary>
public sealed class SilentUnitTests : IAsyncDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    private readonly FieldBus _bus = new();
    private readonly Bench _bench;

    public SilentUnitTests() => _bench = new(_bus);

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Fact]
    public async Task Nine_that_fall_silent_together_delay_the_tenths_set_point_by_less_than_one_timeout()
    {
        var devices = await DiscoverTenAsync();
        SilenceNine();
        var start = _bench.Clock.GetTimestamp();

        // A group's control reaches all ten at once, and the tenth is last in the queue.
        var writes = devices.ConvertAll(SetAsync);
        for (var unanswered = 0; unanswered < 9; unanswered++)
        {
            await _bus.Unanswered.ReadAsync();
            _bench.Clock.Advance(unanswered == 0 ? Timeout / 2 : Timeout / 2 / 9);
        }

        Assert.Equal(WriteOutcome.Confirmed, (await writes[9]).Outcome);
        Assert.Equal(-4000, _bus.Units[10]["704.WSet"]);
        Assert.InRange(_bench.Clock.GetElapsedTime(start), TimeSpan.Zero, Timeout);
    }

    [Fact]
    public async Task Nine_that_are_known_to_be_silent_delay_it_by_one_timeout_and_are_asked_again_afterwards()
    {
        var devices = await DiscoverTenAsync();
        SilenceNine();
        _bus.ReportsMissingUnits = true;
        foreach (var device in devices[..9])
        {
            await Assert.ThrowsAsync<ModbusException>(() => device.ReadAsync());
        }

        _bus.ReportsMissingUnits = false;
        var polls = devices[..9].ConvertAll(device => device.ReadAsync());
        Assert.Equal(1, await _bus.Unanswered.ReadAsync());
        var write = SetAsync(devices[9]);
        _bus.Units[2] = Inverter();
        _bench.Clock.Advance(Timeout);

        Assert.Equal(WriteOutcome.Confirmed, (await write).Outcome);
        Assert.Equal(3, await _bus.Unanswered.ReadAsync());
        _bench.Clock.Advance(Timeout);
        Assert.Equal(ModbusFault.Timeout, (await Assert.ThrowsAsync<ModbusException>(() => polls[0])).Fault);
        Assert.Equal(700, (await polls[1]).Der!.W);
    }

    [Fact]
    public async Task A_request_that_a_busy_gateway_has_dropped_is_sent_again_alone()
    {
        var devices = await DiscoverTenAsync();
        _bus.Units.Clear();
        var (dead, dropped) = (devices[0].ReadAsync(), devices[1].ReadAsync());
        await _bus.Unanswered.ReadAsync();
        _bench.Clock.Advance(Timeout / 2);
        await _bus.Unanswered.ReadAsync();
        _bus.Units[2] = Inverter();
        _bench.Clock.Advance(Timeout);

        await Assert.ThrowsAsync<ModbusException>(() => dead);
        Assert.Equal(700, (await dropped).Der!.W);
    }

    [Fact]
    public async Task A_silent_meter_delays_one_poll_by_one_timeout_and_no_other()
    {
        _bus.Units[1] = Inverter();
        var device = await _bench.DiscoverAsync(new() { MeterUnit = 200 });
        using var reservation = device.Reserve();
        var poll = device.ReadAsync();
        Assert.Equal(200, await _bus.Unanswered.ReadAsync());
        _bench.Clock.Advance(Timeout);

        Assert.Equal(
            (700, "The meter on unit 200 is not read. It did not answer within 5 s."),
            ((await poll).Der!.W, (await poll).MeterFault)
        );
        Assert.Equal(
            (700, WriteOutcome.Confirmed),
            ((await device.ReadAsync()).Der!.W, (await SetAsync(device)).Outcome)
        );
    }

    private static FieldDevice Inverter() =>
        new FieldDevice().Named("Example").With(701, ("W", 700)).With(704, ("WSetEna", 0), ("WSet", 0));

    private static async Task<WriteResult> SetAsync(SunSpecDevice device)
    {
        using var reservation = device.Reserve();
        return await device.WriteAsync(DerMode.TargetW, new() { TargetW = -4000 });
    }

    private void SilenceNine() =>
        Enumerable.Range(1, 9).ToList().ForEach(unit => _bus.Units.TryRemove((byte)unit, out _));

    private async Task<List<SunSpecDevice>> DiscoverTenAsync()
    {
        List<SunSpecDevice> devices = [];
        for (byte unit = 1; unit <= 10; unit++)
        {
            _bus.Units[unit] = Inverter();
            devices.Add(await SunSpecDevice.DiscoverAsync(_bench.Client, unit));
        }

        return devices;
    }
}
