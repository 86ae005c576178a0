namespace Sep2.Admin;

/// <summary>Work that is slow only the first time. Nobody waits long for that, and it goes on without them.</summary>
internal sealed class WarmUp<T>(TimeProvider clock)
    where T : class
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private Task<T>? _first;

    /// <returns>Null while the first run lasts. One caller at a time.</returns>
    public async Task<T?> RunAsync(Func<Task<T>> work)
    {
        if (_first is { IsCompletedSuccessfully: true })
        {
            return await work();
        }

        try
        {
            _first = _first is { IsCompleted: false } ? _first : Task.Run(work);
            return await _first.WaitAsync(Patience, clock);
        }
        catch (TimeoutException)
        {
            return null;
        }
    }
}
