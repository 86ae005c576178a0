namespace Sep2.Iec104.Tests;

public sealed class ControlledStationTests
{
    private readonly FakeTimeProvider _clock = new(Evening);
    private readonly Wire _wire = new();
    private readonly List<RefusedRequest> _refused = [];
    private readonly Plant _plant;

    public ControlledStationTests() => _plant = new(_clock);

    [Theory]
    [InlineData(
        "64 01 06 03 01 00 000000 14",
        "64 01 07 03 01 00 000000 14",
        "0D 01 14 03 01 00 010000 0090BBC4 00",
        "64 01 0A 03 01 00 000000 14"
    )]
    [InlineData(
        "64 01 06 00 FF FF 000000 14",
        "64 01 07 00 01 00 000000 14",
        "0D 01 14 00 01 00 010000 0090BBC4 00",
        "64 01 0A 00 01 00 000000 14"
    )]
    [InlineData(
        "65 01 06 00 01 00 000000 05",
        "65 01 07 00 01 00 000000 05",
        "0F 01 25 00 01 00 090000 40E20100 03",
        "65 01 0A 00 01 00 000000 05"
    )]
    [InlineData("66 01 05 00 01 00 010000", "0D 01 05 00 01 00 010000 0090BBC4 00")]
    [InlineData("67 01 06 00 01 00 000000 000000121C0113", "67 01 07 00 01 00 000000 000000121C0113")]
    [InlineData("6B 01 06 00 01 00 000000 3849 000000121C0113", "6B 01 07 00 01 00 000000 3849 000000121C0113")]
    [InlineData("2D 01 06 00 01 00 C90000 01", "2D 01 07 00 01 00 C90000 01", "2D 01 0A 00 01 00 C90000 01")]
    public async Task A_request_draws_the_standards_replies(string request, params string[] replies)
    {
        await using var station = await StartAsync();
        await Exchange(request, replies);
        await _wire.ExpectSilence();
    }

    [Theory]
    [InlineData("7A 01 06 00 01 00 C90000 AABB", 0x6C, "type is not supported")]
    [InlineData("2D 01 03 00 01 00 C90000 01", 0x6D, "cause 3")]
    [InlineData("2D 01 06 00 02 00 C90000 01", 0x6E, "common address")]
    [InlineData("2D 01 06 00 FF FF C90000 01", 0x6E, "common address")]
    [InlineData("2D 01 06 00 01 00 0F2700 01", 0x6F, "does not take")]
    [InlineData("66 01 05 00 01 00 0F2700", 0x6F, "object address is unknown")]
    [InlineData("64 01 06 00 01 00 000000 15", 0x47, "names no group")]
    [InlineData("32 01 06 00 01 00 C90000 0000C07F 00", 0x47, "NaN")]
    [InlineData("32 01 06 00 01 00 C90000 0000804B 00", 0x47, "16777216")]
    [InlineData("2E 01 06 00 01 00 C90000 03", 0x47, "no valid value")]
    [InlineData("3A 01 06 00 01 00 C90000 01 00003B111C0113", 0x47, "from our clock")]
    [InlineData("3A 01 06 00 01 00 C90000 01 000080121C0113", 0x47, "time tag is invalid")]
    [InlineData("2D 01 86 00 01 00 C90000 01", 0xC7, "test bit")]
    [InlineData("2D 02 06 00 01 00 C90000 01 CA0000 01", 0x47, "2 objects")]
    public async Task A_bad_request_is_mirrored_negatively_and_changes_nothing(string request, int cause, string reason)
    {
        await using var station = await StartAsync();
        await Exchange(request, $"{request[..6]}{cause:X2}{request[8..]}");
        Assert.Contains(reason, Assert.Single(_refused).Reason);
        Assert.Empty(_plant.Executed);
        await _wire.ExpectSilence();
    }

    [Fact]
    public async Task A_read_only_station_refuses_commands_and_answers_reads()
    {
        await using var station = await StartAsync(new() { ReadOnly = true });
        await Exchange("2D 01 06 00 01 00 C90000 01", "2D 01 47 00 01 00 C90000 01");
        await Exchange("66 01 05 00 01 00 010000", "0D 01 05 00 01 00 010000 0090BBC4 00");
        Assert.Empty(_plant.Executed);
    }

    [Fact]
    public async Task An_execution_needs_a_live_selection_of_the_same_value()
    {
        await using var station = await StartAsync(new() { RequireSelect = true, SelectTimeout = Seconds(2) });
        Task Step(string element, string reply, string cause = "06") =>
            Exchange($"2D 01 {cause} 00 01 00 C90000 {element}", $"2D 01 {reply} 00 01 00 C90000 {element}");
        await Step("01", "47");
        await Step("81", "07");
        await Step("00", "47");
        await Step("81", "07");
        await Step("81", "09", cause: "08");
        await Step("01", "47");
        await Step("81", "07");
        _clock.Advance(Seconds(2));
        await Step("01", "47");
        Assert.Empty(_plant.Executed);

        await Step("81", "07");
        await Step("01", "07");
        Assert.Equal([Command.Switch(new(201), on: true)], _plant.Executed);
    }

    [Fact]
    public async Task A_command_is_confirmed_only_after_the_application_has_stored_it()
    {
        await using var station = await StartAsync();
        var stored = await HoldAsync("2D 01 06 00 01 00 C90000 01");
        await _wire.ExpectSilence();
        stored.SetResult();
        await _wire.ExpectAsdu("2D 01 07 00 01 00 C90000 01");
    }

    [Fact]
    public async Task A_failing_application_closes_the_link_and_confirms_nothing()
    {
        await using var station = await StartAsync();
        (await HoldAsync("2D 01 06 00 01 00 C90000 01")).SetException(new IOException("The disk is full."));
        Assert.Equal(CloseReason.HandlerFailed, (await station.Closed).Reason);
        Assert.True((await _wire.Far.Input.ReadAsync()).Buffer.IsEmpty);
    }

    [Fact]
    public async Task A_change_during_an_interrogation_follows_its_answer()
    {
        await using var station = await StartAsync();
        var snapshot = await HoldAsync("64 01 06 00 01 00 000000 14");
        Assert.True(station.TrySend(One, [new(M_ME_NC_1, new(1), 0)]));
        snapshot.SetResult();
        await _wire.ExpectAsdu("64 01 07 00 01 00 000000 14");
        await _wire.ExpectAsdu("0D 01 14 00 01 00 010000 0090BBC4 00");
        await _wire.ExpectAsdu("64 01 0A 00 01 00 000000 14");
        await _wire.ExpectAsdu("0D 01 03 00 01 00 010000 00000000 00");
    }

    [Fact]
    public async Task A_master_that_acknowledges_nothing_fills_a_bounded_queue_and_is_dropped_after_t1()
    {
        await using var station = await StartAsync(new() { Link = new() { SendQueueLimit = 5 } });
        PointValue[] point = [new(M_SP_NA_1, new(1), 1)];
        for (var i = 0; i < 12; i++)
        {
            Assert.True(station.TrySend(One, point));
            await _wire.ExpectAsdu("01 01 03 00 01 00 010000 01");
        }

        Assert.Equal(5, Enumerable.Range(0, 50).Count(_ => station.TrySend(One, point)));
        _clock.Advance(Seconds(15));
        Assert.Equal(CloseReason.Timeout, (await station.Closed).Reason);
    }

    [Fact]
    public async Task The_worked_example_is_answered_byte_for_byte()
    {
        // The example's tags are a minute apart, far beyond the transfer's five seconds, so only the wall clock moves.
        var clock = new SteppedClock();
        var plant = new Plant(clock);
        await using var station = new ControlledStation(
            _wire.Near,
            plant,
            new() { MaxCommandAge = Seconds(60) },
            clock
        );
        await _wire.Send(StartAct + WorkedExample.Word1);
        await _wire.Expect(StartCon);
        await _wire.Expect(WorkedExample.Word1Confirmed);
        clock.Now = Evening.AddMinutes(2);
        await _wire.Send(WorkedExample.Word2);
        await _wire.Expect(WorkedExample.Word2Confirmed);
        await _wire.Expect(WorkedExample.Reply);
        Assert.Equal([WorkedExample.Entry], plant.Schedule);
    }

    [Fact]
    public async Task A_schedule_word_with_a_bad_CRC_stores_nothing()
    {
        await using var station = await StartAsync();
        await Exchange(
            "40 01 06 00 01 00 670000 20A31000 000000121C0113",
            "40 01 07 00 01 00 670000 20A31000 000000121C0113"
        );
        await Exchange(
            "40 01 06 00 01 00 680000 401F092E 000000121C0113",
            "40 01 47 00 01 00 680000 401F092E 000000121C0113"
        );
        await _wire.ExpectSilence();
        Assert.Empty(_plant.Schedule);
    }

    private async Task<ControlledStation> StartAsync(ControlledOptions? options = null)
    {
        var station = new ControlledStation(
            _wire.Near,
            _plant,
            (options ?? new()) with
            {
                OnRefused = _refused.Add,
            },
            _clock
        );
        await _wire.Send(StartAct);
        await _wire.Expect(StartCon);
        return station;
    }

    private async Task Exchange(string request, params string[] replies)
    {
        await _wire.SendAsdu(request);
        foreach (var reply in replies)
        {
            await _wire.ExpectAsdu(reply);
        }
    }

    /// <summary>Sends a request, and keeps the application inside it until the result is set.</summary>
    private async Task<TaskCompletionSource> HoldAsync(string request)
    {
        var (entered, release) = (
            new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
            new TaskCompletionSource()
        );
        _plant.Work = () =>
        {
            entered.SetResult();
            return release.Task;
        };
        await _wire.SendAsdu(request);
        await entered.Task;
        return release;
    }
}
