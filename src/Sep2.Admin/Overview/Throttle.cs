namespace Sep2.Admin;

/// <summary>Shares a costly answer for ten times as long as it took, so that open pages take a tenth of a core at most. A cheap one is always fresh.</summary>
internal sealed class Throttle<T>(TimeProvider clock)
{
    private const int Rest = 10;

    private static readonly TimeSpan Cheap = TimeSpan.FromMilliseconds(50);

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
                    && clock.GetElapsedTime(done) < took * Rest
                );
            answer = _last = isGood ? _last! : Task.Run(() => TimeAsync(compute));
        }

        return (await answer).Value;
    }

    private async Task<(T, long, TimeSpan)> TimeAsync(Func<Task<T>> compute)
    {
        var began = clock.GetTimestamp();
        return (await compute(), clock.GetTimestamp(), clock.GetElapsedTime(began));
    }
}
