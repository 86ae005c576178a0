using System.Collections.Concurrent;
using Sep2.Links;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>
/// The server's clock, which also tells when its links are at rest. A <see cref="Follower"/> has one timer for as long
/// as its device is connected, and sets it after each round.
/// </summary>
internal sealed class LinkWatchingClock(TimeProvider clock, Signal signal) : TimeProvider
{
    private readonly ConcurrentDictionary<FollowerTimer, bool> _followers = [];

    public int ConnectedLinks => _followers.Count;

    public override long TimestampFrequency => clock.TimestampFrequency;

    public override TimeZoneInfo LocalTimeZone => clock.LocalTimeZone;

    public override DateTimeOffset GetUtcNow() => clock.GetUtcNow();

    public override long GetTimestamp() => clock.GetTimestamp();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        // A request that is under way when the clock jumps must not time out.
        var isDeadline =
            state is CancellationTokenSource
            || callback.Method.DeclaringType?.FullName?.Contains("Requester", StringComparison.Ordinal) == true;
        if (isDeadline)
        {
            return System.CreateTimer(callback, state, dueTime, period);
        }

        var timer = clock.CreateTimer(callback, state, dueTime, period);
        if (callback.Target is not Follower)
        {
            return timer;
        }

        var follower = new FollowerTimer(timer, () => callback(state), this);
        _followers[follower] = true;
        Raise();
        return follower;
    }

    /// <summary>Returns once every link has finished a round that began after this call.</summary>
    public async Task UntilAtRestAsync()
    {
        foreach (var follower in _followers.Keys)
        {
            // The first round to end may have begun before.
            await follower.RunRoundAsync();
            await follower.RunRoundAsync();
        }
    }

    private void Raise() => signal.Raise();

    private Task<bool> UntilAsync(Func<bool> condition) => signal.UntilAsync(condition);

    private sealed class FollowerTimer(ITimer timer, Action wake, LinkWatchingClock owner) : ITimer
    {
        private int _rounds;

        public async Task RunRoundAsync()
        {
            var before = Volatile.Read(ref _rounds);
            wake();
            Assert.True(
                await owner.UntilAsync(() => Volatile.Read(ref _rounds) > before),
                "A link does not come to rest."
            );
        }

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            var changed = timer.Change(dueTime, period);
            Interlocked.Increment(ref _rounds);
            owner.Raise();
            return changed;
        }

        public void Dispose()
        {
            timer.Dispose();
            owner._followers.TryRemove(this, out _);
            owner.Raise();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
