namespace Sep2.Admin;

/// <summary>
/// Shares a costly answer for many times as long as it took, so that open pages take little of a core. A cheap one is
/// always fresh.
/// </summary>
internal sealed class Throttle<T>(TimeProvider clock)
{
    private const int Rest = 100;

    // A long rest shrinks down to this, so that even the costliest answer is still renewed.
    private const int LeastRest = 10;

    private static readonly TimeSpan LongRest = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Cheap = TimeSpan.FromMilliseconds(10);

    private readonly Lock _lock = new();
    private Task<(T Value, long Done, TimeSpan Took)>? _last;

    public async Task<T> GetAsync(Func<Task<T>> compute)
    {
        Task<(T Value, long, TimeSpan)> answer;
        lock (_lock)
        {
            var isGood =
                _last is { IsCompleted: false }
                || (
                    _last is { IsCompletedSuccessfully: true, Result: var (_, done, took) }
                    && took > Cheap
                    && clock.GetElapsedTime(done) < RestAfter(took)
                );
            answer = _last = isGood ? _last! : Task.Run(() => TimeAsync(compute));
        }

        return (await answer).Value;
    }

    private static TimeSpan RestAfter(TimeSpan work) =>
        TimeSpan.FromTicks(Math.Clamp(LongRest.Ticks, work.Ticks * LeastRest, work.Ticks * Rest));

    private async Task<(T, long, TimeSpan)> TimeAsync(Func<Task<T>> compute)
    {
        var began = clock.GetTimestamp();
        return (await compute(), clock.GetTimestamp(), clock.GetElapsedTime(began));
    }
}
