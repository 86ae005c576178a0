namespace Sep2.Admin;

/// <summary>Keeps a page from waiting for an answer that walks a large fleet. The page gets the last one while the next is worked out.</summary>
internal sealed class LatestAnswer<T>(TimeProvider clock)
    where T : class
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

    // An answer from an earlier visit must not pass for the present.
    private static readonly TimeSpan ShownFor = TimeSpan.FromMinutes(1);

    private readonly Throttle<T> _throttle = new(clock);
    private volatile Finished? _last;

    /// <returns>Null while there is no recent answer. The work goes on for the next caller.</returns>
    public async Task<T?> GetAsync(Func<Task<T>> compute)
    {
        var fresh = _throttle.GetAsync(compute);
        _ = fresh.ContinueWith(answer => _last = new(answer, clock.GetTimestamp()), TaskScheduler.Default);
        try
        {
            return await fresh.WaitAsync(Patience, clock);
        }
        catch (TimeoutException) when (!fresh.IsFaulted)
        {
            return _last is { } last && clock.GetElapsedTime(last.At) < ShownFor ? await last.Answer : null;
        }
    }

    private sealed record Finished(Task<T> Answer, long At);
}
