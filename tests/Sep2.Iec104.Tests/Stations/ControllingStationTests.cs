namespace Sep2.Iec104.Tests;

public sealed class ControllingStationTests
{
    private static readonly Command SetPoint = Command.SetPoint(new(201), -1234.5);
    private readonly SteppedClock _clock = new();
    private readonly Wire _wire = new();

    [Theory]
    [InlineData("03")]
    [InlineData("06")]
    public async Task The_worked_example_is_sent_byte_for_byte(string replyCause)
    {
        await using var master = await StartAsync();
        var sending = await SendExampleAsync(master);
        await _wire.Send(WorkedExample.Reply.Replace("21 01 03", $"21 01 {replyCause}", StringComparison.Ordinal));
        Assert.Equal(new(0x0010A320, 0x2D091F40), await sending);
    }

    [Fact]
    public async Task A_wrong_CRC_reply_fails_the_transfer()
    {
        await using var master = await StartAsync();
        var sending = await SendExampleAsync(master);
        await _wire.Send(WorkedExample.Reply.Replace("D08A", "B5AA", StringComparison.Ordinal));
        Assert.Contains("0xAAB5", (await Assert.ThrowsAsync<InvalidDataException>(() => sending)).Message);
    }

    [Fact]
    public async Task A_missing_CRC_reply_fails_the_transfer_after_five_seconds()
    {
        await using var master = await StartAsync();
        var sending = await SendExampleAsync(master);
        await _wire.ExpectSilence();
        _clock.Monotonic.Advance(Seconds(5));
        await Assert.ThrowsAsync<TimeoutException>(() => sending);
    }

    [Fact]
    public async Task A_selected_command_is_executed_and_awaits_its_termination()
    {
        await using var master = await StartAsync();
        var command = master.CommandAsync(One, SetPoint, CommandMode.SelectFirst | CommandMode.AwaitTermination);
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 80");
        await _wire.SendAsdu("32 01 07 00 01 00 C90000 00509AC4 80");
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 00");
        await _wire.SendAsdu("32 01 07 00 01 00 C90000 00509AC4 00");
        await _wire.ExpectSilence();
        Assert.False(command.IsCompleted);
        await _wire.SendAsdu("32 01 0A 00 01 00 C90000 00509AC4 00");
        await command;
    }

    [Theory]
    [InlineData("47", Refusal.Declined)]
    [InlineData("6C", Refusal.UnknownType)]
    [InlineData("2F", Refusal.UnknownObjectAddress)]
    public async Task A_refused_selection_is_never_executed(string cause, Refusal refusal)
    {
        await using var master = await StartAsync();
        var command = master.CommandAsync(One, SetPoint, CommandMode.SelectFirst);
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 80");
        await _wire.SendAsdu($"32 01 {cause} 00 01 00 C90000 00509AC4 80");
        Assert.Equal(refusal, (await Assert.ThrowsAsync<RequestRefusedException>(() => command)).Refusal);
        await _wire.ExpectSilence();
    }

    [Fact]
    public async Task The_confirmation_of_another_value_does_not_confirm_this_one()
    {
        await using var master = await StartAsync(new() { ConfirmationTimeout = Seconds(3) });
        var command = master.CommandAsync(One, SetPoint);
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 00");
        await _wire.SendAsdu("32 01 07 00 01 00 C90000 00509A44 00");
        await _wire.ExpectSilence();
        _clock.Monotonic.Advance(Seconds(3));
        Assert.Contains("may have carried it out", (await Assert.ThrowsAsync<TimeoutException>(() => command)).Message);
    }

    [Fact]
    public async Task A_command_given_up_behind_a_full_window_is_never_sent()
    {
        await using var master = await StartAsync(
            new()
            {
                Link = new() { K = 1, W = 1 },
            }
        );
        var first = master.CommandAsync(One, Command.Switch(new(203), on: true));
        await _wire.ExpectAsdu("2D 01 06 00 01 00 CB0000 01");
        using var patience = new CancellationTokenSource();
        var second = master.CommandAsync(One, SetPoint, cancel: patience.Token);
        await patience.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => second);
        await _wire.SendAsdu("2D 01 07 00 01 00 CB0000 01");
        await first;
        await _wire.Expect(SFrame(1));
        await _wire.ExpectSilence();
    }

    [Fact]
    public async Task Data_is_acknowledged_only_after_the_application_has_taken_it()
    {
        await using var master = await StartAsync(new() { Link = new() { W = 1 } });
        await _wire.SendAsdu("0B 82 03 00 01 00 0A0000 D4FE 00 2C01 80");
        await using var batches = master.ReadMonitoredAsync().GetAsyncEnumerator();
        Assert.True(await batches.MoveNextAsync());
        Assert.Equal(
            [new(M_ME_NB_1, new(10), -300), new(M_ME_NB_1, new(11), 300, Quality.Invalid)],
            batches.Current.Select(item => item.Point)
        );
        await _wire.ExpectSilence();

        var next = batches.MoveNextAsync().AsTask();
        await _wire.Expect(SFrame(1));
        await _wire.Far.Output.CompleteAsync();
        Assert.Equal(CloseReason.PeerClosed, (await Assert.ThrowsAsync<LinkClosedException>(() => next)).Reason);
    }

    [Theory]
    [InlineData(48)]
    [InlineData(-48)]
    public async Task A_stepped_system_clock_leaves_the_link_up(int hours)
    {
        await using var master = await StartAsync();
        var command = master.CommandAsync(One, SetPoint);
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 00");
        _clock.Now += TimeSpan.FromHours(hours);
        await _wire.ExpectSilence();
        await _wire.SendAsdu("32 01 07 00 01 00 C90000 00509AC4 00");
        await command;

        await _wire.ExpectSilence();
        _clock.Monotonic.Advance(Seconds(20));
        await _wire.Expect(TestAct);
    }

    [Fact]
    public async Task Both_roles_carry_a_large_interrogation_and_a_stream_past_the_sequence_wrap()
    {
        var plant = new Plant(_clock);
        plant.Points.AddRange(Enumerable.Range(1000, 20_000).Select(i => new PointValue(M_ME_NC_1, new(i), i)));
        await using var station = new ControlledStation(_wire.Far, plant, new(), _clock);
        await using var master = new ControllingStation(_wire.Near, new(), _clock);
        await master.StartAsync();
        var streamed = master
            .ReadMonitoredAsync()
            .SelectMany(batch => batch)
            .Where(item => item.Cause == Cause.Spontaneous)
            .Take(33_000)
            .ToListAsync()
            .AsTask();

        Assert.Equal(plant.Points, (await master.InterrogateAsync(One)).Select(item => item.Point));
        for (var i = 0; i < 33_000; i++)
        {
            Assert.True(await station.SendAsync(One, [new(M_ME_NC_1, new(1), i)]));
        }

        Assert.Equal(Enumerable.Range(0, 33_000), (await streamed).Select(item => (int)item.Point.Value));
    }

    [Fact]
    public async Task The_link_holds_1024_frames_that_the_application_has_not_taken()
    {
        await using var master = await StartAsync();
        await _wire.Send(
            string.Concat(Enumerable.Range(0, 1024).Select(number => IFrame(number, 0, "01 01 03 00 01 00 640000 01")))
        );
        await _wire.ExpectSilence();
        await _wire.Send(IFrame(1024, 0, "01 01 03 00 01 00 640000 01"));
        Assert.Contains("more than 1024 I-frames", (await master.Closed).Message);
    }

    [Fact]
    public async Task What_is_empty_or_of_an_unknown_type_is_acknowledged_and_passed_over()
    {
        await using var master = await StartAsync(new() { Link = new() { W = 2 } });
        await _wire.Send(IFrame(0, 0, "7A 01 03 00 01 00 AA") + IFrame(1, 0, "01 00 03 00 01 00"));
        await _wire.Expect(SFrame(2));
    }

    [Theory]
    [InlineData(false, 15)]
    [InlineData(true, 60)]
    public async Task A_confirmation_has_15_seconds_and_a_termination_60(bool confirmed, int limit)
    {
        await using var master = await StartAsync(
            new()
            {
                Link = new()
                {
                    T1 = Seconds(200),
                    T2 = Seconds(100),
                    T3 = Seconds(200),
                },
            }
        );
        var command = master.CommandAsync(One, SetPoint, CommandMode.AwaitTermination);
        await _wire.ExpectAsdu("32 01 06 00 01 00 C90000 00509AC4 00");
        await (confirmed ? _wire.SendAsdu("32 01 07 00 01 00 C90000 00509AC4 00") : Task.CompletedTask);
        await _wire.ExpectSilence();

        _clock.Monotonic.Advance(Seconds(limit - 1));
        await _wire.ExpectSilence();
        Assert.False(command.IsCompleted);
        _clock.Monotonic.Advance(Seconds(1));
        await _wire.ExpectSilence();
        Assert.Contains($"within {limit} s", (await Assert.ThrowsAsync<TimeoutException>(() => command)).Message);
    }

    [Fact]
    public async Task An_interrogation_has_100_000_objects()
    {
        var plant = new Plant(_clock);
        plant.Points.AddRange(Enumerable.Range(2, 99_999).Select(i => new PointValue(M_SP_NA_1, new(i), 1)));
        await using var station = new ControlledStation(_wire.Far, plant, new(), _clock);
        await using var master = new ControllingStation(_wire.Near, new(), _clock);
        await master.StartAsync();
        _ = master.ReadMonitoredAsync().CountAsync().AsTask();

        Assert.Equal(100_000, (await master.InterrogateAsync(One)).Count);
        plant.Points.Add(new(M_SP_NA_1, new(100_001), 1));
        Assert.Contains(
            "more than 100000 objects",
            (await Assert.ThrowsAsync<InvalidDataException>(() => master.InterrogateAsync(One))).Message
        );
    }

    private async Task<Task<ScheduleWords>> SendExampleAsync(ControllingStation master)
    {
        var sending = new ScheduleSender(master, One, new()).SendAsync(WorkedExample.Entry);
        await _wire.Expect(WorkedExample.Word1);
        _clock.Now = Evening.AddMinutes(1);
        await _wire.Send(WorkedExample.Word1Confirmed);
        await _wire.Expect(WorkedExample.Word2);
        await _wire.Send(WorkedExample.Word2Confirmed);
        return sending;
    }

    private async Task<ControllingStation> StartAsync(ControllingOptions? options = null)
    {
        var master = new ControllingStation(_wire.Near, options ?? new(), _clock);
        var starting = master.StartAsync();
        await _wire.Expect(StartAct);
        await _wire.Send(StartCon);
        await starting;
        return master;
    }
}
