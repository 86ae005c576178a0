using System.IO.Pipelines;
using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using Sep2.Field;

namespace Sep2.Tunnel.Tests;

public sealed class RelayTests
{
    private readonly TimerClock _clock = new();

    [Fact]
    public async Task Either_direction_goes_on_after_the_other_has_ended()
    {
        var (near, far, running) = Start(new("near", "far", _clock));

        await far.Output.CompleteAsync();
        await near.ExpectEnd();
        await near.Send("late");
        await near.Output.CompleteAsync();

        Assert.Equal("late"u8.ToArray(), await far.ReceiveAll());
        Assert.Equal(new(CloseKind.ClosedByPeer, "far closed the connection"), await running);
    }

    [Fact]
    public async Task A_reader_that_lags_holds_the_writer_back()
    {
        var relay = new Relay("near", "far", _clock);
        var (near, far, _) = Start(relay);
        const int Total = 4 << 20;
        var sent = 0;
        var sending = Task.Run(async () =>
        {
            for (; sent < Total; sent += 16_384)
            {
                await near.Output.WriteAsync(new byte[16_384]);
            }
        });

        for (var taken = 0; taken < Total; taken += 4096)
        {
            await far.Receive(4096);
            Assert.True(Volatile.Read(ref sent) - taken < 512 * 1024);
        }

        await sending;
    }

    [Fact]
    public async Task A_failure_names_its_side_and_is_not_passed_on_as_the_end()
    {
        var (near, far, running) = Start(new("near", "far", _clock));

        await far.Output.CompleteAsync(new IOException("Reset."));

        Assert.Equal(new(CloseKind.ConnectionLost, "far: Reset"), await running);
        await near.ExpectCut();
    }

    [Fact]
    public async Task A_half_closed_connection_does_not_stay_silent_for_ever()
    {
        var (near, _, running) = Start(new("near", "far", _clock));
        await near.Output.CompleteAsync();

        _clock.Advance(await _clock.NextTimerAsync());

        Assert.Equal(CloseKind.TimedOut, (await running).Kind);
    }

    [Fact]
    public async Task A_slow_line_passes_a_second_of_data_at_a_time_after_its_delay()
    {
        var (near, far, _) = Start(
            new Faults { Delay = TimeSpan.FromMilliseconds(300), BytesPerSecond = 4 }.NewRelay(_clock)
        );

        await near.Send("abcdef");

        foreach (var (milliseconds, piece) in new[] { (1300, "abcd"), (800, "ef") })
        {
            Assert.Equal(milliseconds, (await _clock.NextTimerAsync()).TotalMilliseconds);
            Assert.False(far.Input.TryRead(out _));
            _clock.Advance(TimeSpan.FromMilliseconds(milliseconds));
            await far.Expect(piece);
        }
    }

    private static (IDuplexPipe Near, IDuplexPipe Far, Task<CloseReason> Running) Start(Relay relay)
    {
        var ((near, nearInside), (far, farInside)) = (Pipes.Pair(), Pipes.Pair());
        return (near, far, relay.RunAsync(nearInside, farInside, default));
    }

    /// <summary>Lets a test wait until a timer has been set.</summary>
    private sealed class TimerClock : FakeTimeProvider
    {
        private readonly Channel<TimeSpan> _set = Channel.CreateUnbounded<TimeSpan>();

        public ValueTask<TimeSpan> NextTimerAsync() => _set.Reader.ReadAsync();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            _set.Writer.TryWrite(dueTime);
            return timer;
        }
    }
}
