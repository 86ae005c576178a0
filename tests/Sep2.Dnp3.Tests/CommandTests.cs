namespace Sep2.Dnp3.Tests;

public sealed class CommandTests
{
    private const string SetPoint = "290328 0100 0100 00509AC4";
    private const string Times = "00000000 00000000";

    private readonly Plant _plant = new();

    [Theory]
    [InlineData("290117 01 01 2DFBFFFF", CommandKind.Analog32, -1235)]
    [InlineData("290217 01 01 0080", CommandKind.Analog16, -32_768)]
    [InlineData(SetPoint, CommandKind.AnalogFloat, -1234.5)]
    [InlineData("290428 0100 0100 00000000004A93C0", CommandKind.AnalogDouble, -1234.5)]
    [InlineData($"0C0117 01 01 03 01 {Times}", CommandKind.Latch, 1)]
    [InlineData($"0C0117 01 01 04 01 {Times}", CommandKind.Latch, 0)]
    [InlineData($"0C0117 01 01 41 01 {Times}", CommandKind.CloseOrTrip, 1)]
    [InlineData($"0C0117 01 01 81 01 {Times}", CommandKind.CloseOrTrip, 0)]
    [InlineData($"0C0117 01 01 01 01 {Times}", CommandKind.Pulse, 1)]
    public void A_direct_operation_is_echoed_and_a_repeat_is_not_carried_out_again(
        string objects,
        CommandKind kind,
        double value
    )
    {
        var wire = _plant.Start();
        wire.Expect($"C0 05 {objects} 00", $"C0 81 0000 {objects} 00");
        wire.Expect($"C0 05 {objects} 00", $"C0 81 0000 {objects} 00");
        Assert.Equal([new(kind, 1, value)], _plant.Operated);

        wire.Expect($"C1 06 {objects} 00", "");
        wire.Expect($"C1 06 {objects} 00", "");
        Assert.Equal(2, _plant.Operated.Count);
    }

    [Fact]
    public void A_selected_command_is_carried_out_once_however_often_either_step_is_repeated()
    {
        var wire = _plant.Start();
        wire.Expect($"CF 03 {SetPoint} 00", $"CF 81 0000 {SetPoint} 00");
        wire.Expect($"CF 03 {SetPoint} 00", $"CF 81 0000 {SetPoint} 00");
        Assert.Empty(_plant.Operated);
        wire.Expect($"C0 04 {SetPoint} 00", $"C0 81 0000 {SetPoint} 00");
        wire.Expect($"C0 04 {SetPoint} 00", $"C0 81 0000 {SetPoint} 00");
        wire.Expect($"C1 04 {SetPoint} 00", $"C1 81 0000 {SetPoint} 02");
        Assert.Single(_plant.Operated);
    }

    [Fact]
    public async Task An_operation_needs_its_own_selection_just_before_it_on_its_own_connection()
    {
        var wire = _plant.Start();
        wire.Ask($"C0 03 {SetPoint} 00");
        wire.Expect($"C2 04 {SetPoint} 00", $"C2 81 0000 {SetPoint} 02");

        wire.Ask($"C0 03 {SetPoint} 00");
        wire.Expect("C1 04 290328 0100 0100 00509A44 00", "C1 81 0000 290328 0100 0100 00509A44 02");

        wire.Ask($"C0 03 {SetPoint} 00");
        wire.Ask("C5 01 3C0206");
        wire.Expect($"C1 04 {SetPoint} 00", $"C1 81 0000 {SetPoint} 02");

        wire.Ask($"C0 03 {SetPoint} 00");
        _plant.Pass(6);
        wire.Ask($"C0 03 {SetPoint} 00");
        _plant.Pass(5);
        wire.Expect($"C1 04 {SetPoint} 00", $"C1 81 0000 {SetPoint} 01");

        wire.Ask($"C0 03 {SetPoint} 00");
        _plant.Connect().Expect($"C1 04 {SetPoint} 00", $"C1 81 0000 {SetPoint} 02");
        await wire.HangUpAsync();
        _plant.Connect().Expect($"C1 04 {SetPoint} 00", $"C1 81 0000 {SetPoint} 02");
        Assert.Empty(_plant.Operated);
    }

    [Fact]
    public void A_selection_that_is_refused_in_part_selects_nothing()
    {
        var wire = _plant.Start();
        wire.Expect("C0 03 290217 02 00 0100 00 01 FF7F 00", "C0 81 0000 290217 02 00 0100 00 01 FF7F 0C");
        wire.Expect("C1 04 290217 02 00 0100 00 01 FF7F 00", "C1 81 0000 290217 02 00 0100 02 01 FF7F 02");
        Assert.Empty(_plant.Operated);
    }

    [Theory]
    [InlineData("290217 01 02 0100 00", "0004 290217 01 02 0100 04")]
    [InlineData("290217 01 00 0100 01", "0000 290217 01 00 0100 03")]
    [InlineData("290217 01 00 0100 7E", "0000 290217 01 00 0100 7E")]
    [InlineData($"0C0117 01 00 03 00 {Times} 00", $"0004 0C0117 01 00 03 00 {Times} 04")]
    [InlineData($"0C0117 01 00 23 01 {Times} 00", $"0004 0C0117 01 00 23 01 {Times} 04")]
    [InlineData($"0C0117 01 00 83 01 {Times} 00", $"0004 0C0117 01 00 83 01 {Times} 04")]
    [InlineData("290217 02 00 0100 00 01", "0004")]
    [InlineData("290200 0000 0100 00", "0004")]
    [InlineData("290217 01 00 0100 00 290517 01 00 0100 00", "0002")]
    [InlineData("", "0004")]
    public void A_bad_command_gets_the_protocols_answer_and_changes_nothing(string objects, string response)
    {
        _plant.Start().Expect($"C0 05 {objects}", $"C0 81 {response}");
        Assert.Empty(_plant.Operated);
    }

    [Fact]
    public void A_request_has_64_commands()
    {
        static string Commands(string status) =>
            $"290217 41 {string.Concat(Enumerable.Repeat($"00 0100 {status}", 65))}";
        _plant.Start().Expect($"C0 05 {Commands("00")}", $"C0 81 0000 {Commands("08")}");
        Assert.Empty(_plant.Operated);
    }

    [Fact]
    public void Direct_operation_can_be_ruled_out()
    {
        var plant = new Plant(Plant.Polled with { RequireSelect = true });
        var wire = plant.Start();
        wire.Expect($"C0 05 {SetPoint} 00", $"C0 81 0000 {SetPoint} 02");
        wire.Expect($"C1 06 {SetPoint} 00", "");
        Assert.Empty(plant.Operated);
    }

    [Fact]
    public void The_response_waits_for_the_application_and_a_command_that_has_waited_too_long_is_refused()
    {
        var storing = new TaskCompletionSource<CommandRefusal?>();
        _plant.Storing = storing.Task;
        var wire = _plant.Start();
        wire.Expect($"C0 05 {SetPoint} 00", "");
        wire.Expect($"C0 05 {SetPoint} 00", "");
        wire.Expect($"C1 05 {SetPoint} 00", "");
        _plant.Pass(11);

        Wire.WithoutContext(() => storing.SetResult(new(CommandStatus.HardwareError, "the disk is full")));

        wire.ExpectHeard($"C0 81 0000 {SetPoint} 06 | C0 81 0000 {SetPoint} 06 | C1 81 0000 {SetPoint} 01");
        Assert.Single(_plant.Operated);
    }

    [Fact]
    public async Task A_handler_that_fails_closes_the_connection_and_confirms_nothing()
    {
        _plant.Storing = Task.FromException<CommandRefusal?>(new InvalidOperationException("It broke."));
        var wire = _plant.Start();
        wire.Expect($"C0 05 {SetPoint} 00", "");
        Assert.Equal("The DNP3 connection closed: It broke.", (await wire.Closed).Message);
    }

    [Fact]
    public async Task Requests_that_pile_up_close_the_connection_and_are_not_carried_out()
    {
        var storing = new TaskCompletionSource<CommandRefusal?>();
        _plant.Storing = storing.Task;
        var wire = _plant.Start();
        for (var request = 0; request < 66; request++)
        {
            wire.Ask($"C{request % 16:X} 05 {SetPoint} 00");
        }

        storing.SetResult(null);
        Assert.Contains("more than 64 requests", (await wire.Closed).Message, StringComparison.Ordinal);
        Assert.Single(_plant.Operated);
    }
}
