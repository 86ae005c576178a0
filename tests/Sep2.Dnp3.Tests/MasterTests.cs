namespace Sep2.Dnp3.Tests;

public sealed class MasterTests
{
    private const string Event = $"200728 0100 0500 01 00509AC4 {AtNoon}";

    private readonly FakeTimeProvider _clock = new(Noon);
    private readonly Wire _outstation = new(isMaster: false);

    [Fact]
    public async Task A_poll_confirms_each_fragment_and_gives_the_values_of_all()
    {
        await using var master = new MasterStation(_outstation.Near, new(), _clock);
        var polling = master.PollAsync(Classes.All);
        _outstation.ExpectHeard("C0 01 3C0206 3C0306 3C0406 3C0106");
        _outstation.Expect("C5 81 0000 1E0400 0000 0900", "");
        _outstation.Expect($"A0 81 0004 {Event} 330107 01 {AtNoon} 020317 01 07 81 E803", "C0 00");
        _outstation.Expect("41 81 8000 030100 0001 06 6E0200 0000 4142 1E0200 0303 21 0080", "");

        var response = await polling;
        Assert.Equal(
            [
                new(AnalogInput, 5, -1234.5, Time: Noon),
                new(BinaryInput, 7, 1, Time: Noon.AddSeconds(1)),
                new(DoubleBitInput, 0, 2),
                new(DoubleBitInput, 1, 1),
                new PointValue(AnalogInput, 3, -32_768, PointQuality.Online | PointQuality.OverRange),
            ],
            response.Values.Select(value => value.Point)
        );
        Assert.Equal(["g110v2"], response.PassedOver);
        Assert.Equal(Indications.DeviceRestart | Indications.ParameterError, response.Indications);
    }

    [Fact]
    public async Task A_fragment_that_cannot_be_read_to_its_end_is_not_confirmed()
    {
        await using var master = new MasterStation(_outstation.Near, new(), _clock);
        var polling = master.PollAsync(Classes.Events);
        _outstation.Heard();
        _outstation.Expect($"E0 81 0000 {Event} 630107 01 00", "");
        Assert.Contains("g99v1", (await polling).Fault, StringComparison.Ordinal);
        Assert.Single((await polling).Values);
    }

    [Fact]
    public async Task Unsolicited_events_are_confirmed_only_if_somebody_takes_them_and_a_repeat_is_not_given_twice()
    {
        await using var deaf = new MasterStation(_outstation.Near, new(), _clock);
        _outstation.Expect("F0 82 8000", "D0 00");
        _outstation.Expect($"F1 82 0000 {Event}", "");

        var (wire, fragments) = (new Wire(isMaster: false), new List<Response>());
        await using var master = new MasterStation(wire.Near, new() { OnFragment = fragments.Add }, _clock);
        wire.Expect($"F1 82 0000 {Event}", "D1 00");
        wire.Expect($"F1 82 0000 {Event}", "D1 00");
        Assert.Single(Assert.Single(fragments).Values);
    }

    [Fact]
    public async Task A_command_is_operated_only_after_its_selection_was_echoed_with_success()
    {
        const string Trip = "0C0128 0100 0300 81 01 E8030000 00000000";
        await using var master = new MasterStation(_outstation.Near, new(), _clock);
        Task<CommandStatus> TripAsync() =>
            master.OperateAsync(new(CommandKind.CloseOrTrip, 3, 0), CommandMode.SelectBeforeOperate);

        var accepted = TripAsync();
        _outstation.ExpectHeard($"C0 03 {Trip} 00");
        _outstation.Expect($"C0 81 0000 {Trip} 00", $"C1 04 {Trip} 00");
        _outstation.Ask($"C1 81 0000 {Trip} 00");
        Assert.Equal(CommandStatus.Success, await accepted);

        var refused = TripAsync();
        _outstation.Heard();
        _outstation.Expect($"C2 81 0000 {Trip} 07", "");
        Assert.Equal(CommandStatus.Local, await refused);

        var garbled = TripAsync();
        _outstation.Heard();
        _outstation.Expect("C3 81 0000 0C0128 0100 0400 81 01 E8030000 00000000 00", "");
        await Assert.ThrowsAsync<InvalidDataException>(() => garbled);
    }

    [Fact]
    public async Task A_request_ends_with_its_timeout_or_its_connection()
    {
        await using var master = new MasterStation(_outstation.Near, new(), _clock);
        var unanswered = master.PollAsync(Classes.Class0);
        _clock.Advance(TimeSpan.FromSeconds(15));
        await Assert.ThrowsAsync<TimeoutException>(() => unanswered);

        var cut = master.PollAsync(Classes.Class0);
        await _outstation.Far.Output.CompleteAsync();
        await Assert.ThrowsAsync<LinkClosedException>(() => cut);
    }
}
