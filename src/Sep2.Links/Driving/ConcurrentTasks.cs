namespace Sep2.Links;

internal static class ConcurrentTasks
{
    /// <summary>Runs until the first of the tasks ends, cancels the others, and throws the first one's failure.</summary>
    public static async Task UntilFirstEndsAsync(Func<CancellationToken, Task[]> start, CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var tasks = start(stop.Token);
        var first = await Task.WhenAny(tasks);
        await stop.CancelAsync();
        await Task.WhenAll(tasks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
    }
}
