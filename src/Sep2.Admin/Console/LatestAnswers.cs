namespace Sep2.Admin;

/// <summary>A <see cref="LatestAnswer{T}"/> for each of the few records whose pages are open.</summary>
internal sealed class LatestAnswers<T>(TimeProvider clock)
    where T : class
{
    private readonly OpenRecords<LatestAnswer<T>> _byRecord = new(() => new(clock));

    /// <inheritdoc cref="LatestAnswer{T}.GetAsync"/>
    public Task<T?> GetAsync(Key record, Func<Task<T>> compute) => _byRecord.Of(record).GetAsync(compute);
}
