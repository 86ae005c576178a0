namespace Sep2.Iec104.Tests;

public sealed class RedundancyTests
{
    private readonly FakeTimeProvider _clock = new(Evening);
    private readonly RedundancyGroup _group = new(eventLimit: 4, TimeZoneInfo.Utc);
    private readonly Wire _first = new();
    private readonly Wire _second = new();

    private Plant Plant => field ??= new(_clock);

    [Fact]
    public async Task What_one_connection_left_unacknowledged_goes_to_the_next_that_starts()
    {
        await using var first = Open(_first);
        await using var second = Open(_second);
        await StartAsync(_first);
        Raise(1, 2, 3);
        await ExpectEventsAsync(_first, 1, 2, 3);
        await _second.ExpectSilence();
        await _first.Send("68 04 01 00 02 00");
        await _first.ExpectSilence();

        await StartAsync(_second);

        await ExpectEventsAsync(_second, 2, 3);
        Assert.Equal(CloseReason.Superseded, (await first.Closed).Reason);
        await _second.Send("68 04 01 00 04 00");
        await _second.ExpectSilence();
        Assert.Equal(0, _group.Unacknowledged);
    }

    [Fact]
    public async Task A_connection_that_was_stopped_first_stays_open()
    {
        await using var first = Open(_first);
        await using var second = Open(_second);
        await StartAsync(_first);
        await _first.Send("68 04 13 00 00 00");
        await _first.Expect("68 04 23 00 00 00");
        Raise(1);

        await StartAsync(_second);

        await ExpectEventsAsync(_second, 1);
        await _first.ExpectSilence();
    }

    [Fact]
    public async Task Without_a_master_the_newest_events_are_kept()
    {
        Assert.Equal(2, Raise(1, 2, 3, 4, 5, 6));
        await using var station = Open(_first);
        await StartAsync(_first);
        await ExpectEventsAsync(_first, 3, 4, 5, 6);
        await _first.ExpectSilence();
    }

    [Fact]
    public async Task A_confirmation_overtakes_kept_events_and_an_interrogations_values_do_not()
    {
        Raise(1, 2);
        await using var station = Open(_first, new() { K = 1, W = 1 });
        await StartAsync(_first);
        await ExpectEventsAsync(_first, 1);
        var asked = new TaskCompletionSource();
        Plant.Work = () =>
        {
            asked.SetResult();
            return Task.CompletedTask;
        };
        await _first.Send(IFrame(0, 0, "64 01 06 00 01 00 000000 14"));
        await asked.Task;
        await _first.Expect("68 04 01 00 02 00");
        Raise(3);

        string[] expected =
        [
            "64 01 07 00 01 00 000000 14",
            Event(2),
            "0D 01 14 00 01 00 010000 0090BBC4 00",
            "64 01 0A 00 01 00 000000 14",
            Event(3),
        ];
        foreach (var (index, asdu) in expected.Index())
        {
            await _first.Send($"68 04 01 00 {2 * (index + 1):X2} 00");
            await _first.ExpectAsdu(asdu);
        }
    }

    [Theory]
    [InlineData("3A", " 000000121C0113", 1)]
    [InlineData("2D", "", 2)]
    public async Task A_command_that_comes_again_with_the_same_time_tag_is_only_confirmed(
        string type,
        string timeTag,
        int executions
    )
    {
        await using var first = Open(_first);
        await using var second = Open(_second);
        foreach (var wire in new[] { _first, _second })
        {
            await StartAsync(wire);
            foreach (var state in (string[])["01", "00"])
            {
                await wire.SendAsdu($"{type} 01 06 00 01 00 C90000 {state}{timeTag}");
                await wire.ExpectAsdu($"{type} 01 07 00 01 00 C90000 {state}{timeTag}");
                await wire.ExpectAsdu($"{type} 01 0A 00 01 00 C90000 {state}{timeTag}");
            }
        }

        Assert.Equal(2 * executions, Plant.Executed.Count);
    }

    private static string Event(int value) => $"0B 01 03 00 01 00 070000 {value:X2}00 00";

    private static async Task StartAsync(Wire wire)
    {
        await wire.Send("68 04 07 00 00 00");
        await wire.Expect("68 04 0B 00 00 00");
    }

    private static async Task ExpectEventsAsync(Wire wire, params int[] values)
    {
        foreach (var value in values)
        {
            await wire.ExpectAsdu(Event(value));
        }
    }

    private ControlledStation Open(Wire wire, LinkOptions? link = null) =>
        new(wire.Near, Plant, new() { Group = _group, Link = link ?? new() }, _clock);

    private int Raise(params int[] values) =>
        values.Sum(value => _group.Send(new(1), [new(TypeId.M_ME_NB_1, new(7), value)]));
}
