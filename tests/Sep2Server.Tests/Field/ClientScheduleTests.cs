using Sep2.Field;
using Sep2.Fleet;
using Sep2.Links;
using Schedule = Sep2.Field.Schedule;

namespace Sep2Server.Tests.Field;

public sealed class ClientScheduleTests
{
    private static readonly DateTimeOffset Zero = DateTimeOffset.UnixEpoch.AddYears(60);

    private readonly List<string> _responses = [];

    [Theory]
    [InlineData(60, 0)]
    [InlineData(-60, 30)]
    [InlineData(0, -30)]
    public void Back_to_back_limits_leave_no_gap_whatever_a_device_draws(int start, int duration)
    {
        HashSet<int> firstSeconds = [];
        for (var seed = 0; seed < 20; seed++)
        {
            var schedule = NewSchedule(seed);
            schedule.Take(
                PollOf([
                    .. Enumerable
                        .Range(1, 3)
                        .Select(n => new ListedEvent(
                            Limit(n, 100 * n, 100) with
                            {
                                Created = -n,
                                RandomizeStart = start,
                                RandomizeDuration = duration,
                            },
                            0
                        )),
                ]),
                Zero
            );

            var seen = Run(schedule, 0, 600);

            Assert.Equal([null, 1, 2, 3, null], Steps(seen));
            Assert.InRange(seen.IndexOf(1), 100 + Math.Min(0, start), 100 + Math.Max(0, start));
            firstSeconds.Add(seen.IndexOf(1));
        }

        Assert.Equal(start != 0, firstSeconds.Count > 10);
    }

    [Theory]
    [InlineData(false, "1:Received 2:Received 1:Started 1:Superseded 2:Started 2:Completed")]
    [InlineData(true, "1:Received 2:Received 1:Started 2:Started 2:Completed 1:Completed")]
    public void Only_a_2023_event_resumes(bool resume, string responses)
    {
        var schedule = NewSchedule();
        schedule.Take(PollOf(new(Limit(1, 0, 30) with { Resume = resume }, 0), new(Limit(2, 10, 10), 0)), Zero);

        Assert.Equal(resume ? [1, 2, 1, null] : [1, 2, null], Steps(Run(schedule, 0, 40)));
        Assert.Equal(responses, string.Join(" ", _responses));
    }

    [Fact]
    public void Leaving_the_list_does_not_cancel_an_event_but_leaving_the_program_does_until_the_device_is_back()
    {
        var schedule = NewSchedule();
        schedule.Take(PollOf(new ListedEvent(Limit(1, 0, 100), 1)), Zero);
        schedule.Take(PollOf(), Zero);
        Assert.Equal([1], Run(schedule, 0, 1));

        schedule.Take(Poll.Nothing, Zero.AddSeconds(1));
        Assert.Equal([null], Run(schedule, 1, 1));
        Assert.Equal("1:Cancelled", _responses[^1]);

        schedule.Take(PollOf(new ListedEvent(Limit(1, 0, 100), 1)), Zero.AddSeconds(2));
        Assert.Equal([1], Run(schedule, 2, 1));
    }

    [Fact]
    public void What_arrives_ended_cancelled_or_invalid_is_answered_once_and_never_run()
    {
        var schedule = NewSchedule();
        var poll = PollOf(
            new(Limit(1, -20, 10), 1),
            new(Limit(2, 0, 10), 2),
            new(Limit(3, 0, 10), 1, "out of range"),
            new(Limit(4, 0, 10), 9)
        );
        schedule.Take(poll, Zero);
        schedule.Take(poll, Zero);

        Assert.Equal([null], Steps(Run(schedule, 0, 20)));
        Assert.Equal(["1:ExpiredOnArrival", "2:Cancelled", "3:Invalid", "4:Invalid"], _responses);
    }

    private static KnownEvent Limit(int percent, int start, int seconds) =>
        new(
            $"{percent}",
            "program",
            1,
            percent,
            new(Zero.AddSeconds(start), Zero.AddSeconds(start + seconds)),
            new([Mode.MaxLimWPct.Set(percent)])
        );

    private static Poll PollOf(params ListedEvent[] events) => new(["program"], events, ModeSet.Empty, []);

    private static List<int?> Steps(List<int?> seen) =>
        [.. seen.Where((value, index) => index == 0 || value != seen[index - 1])];

    private static List<int?> Run(Schedule schedule, int from, int seconds) =>
        [
            .. Enumerable
                .Range(from, seconds)
                .Select(second =>
                {
                    var orders = schedule.OrdersAt(Zero.AddSeconds(second));
                    schedule.Settle(Zero.AddSeconds(second), orders, new Dictionary<Mode, ModeFault>());
                    return (int?)(orders.Modes[Mode.MaxLimWPct] as ModeValue.Amount)?.Value;
                }),
        ];

    private Schedule NewSchedule(int seed = 1) =>
        new(ScheduleState.Empty, new(seed), known => _responses.Add($"{known.Mrid}:{known.Status}"));
}
