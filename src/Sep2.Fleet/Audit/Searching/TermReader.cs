namespace Sep2.Fleet;

/// <summary>Reads the positions of one term, in one direction, and skips the pages that a search has passed.</summary>
internal sealed class TermReader(IFleetStore store, Key term)
{
    private const int PagesPerRead = 16;

    private Queue<string> _ahead = [];
    private bool _isExhausted;

    /// <param name="range">Each call's lies within the last one's.</param>
    /// <returns>Null if the term has no position in the range.</returns>
    public async ValueTask<string?> FirstInAsync(AuditRange range)
    {
        while (_ahead.TryPeek(out var passed) && range.Compare(passed, range.Start) <= 0)
        {
            _ahead.Dequeue();
        }

        if (_ahead.Count == 0 && !_isExhausted)
        {
            var positions = (await ReadPagesAsync(range)).Cast<AuditIndexPage>().SelectMany(page => page.Positions);
            _ahead = new(positions.Where(range.Contains).Order(Comparer<string>.Create(range.Compare)));
            _isExhausted = _ahead.Count == 0;
        }

        return _ahead.TryPeek(out var first) && range.Contains(first) ? first : null;
    }

    // A page is named after its last position, so the range may end within the first page above it.
    private async Task<IReadOnlyList<ArchivedRecord>> ReadPagesAsync(AuditRange range)
    {
        var folder = AuditIndexPage.FolderOf(term);
        if (!range.NewestFirst)
        {
            return await store.ReadArchiveAsync(new(folder) { After = range.After, Limit = PagesPerRead });
        }

        var above = await store.ReadArchiveAsync(
            new(folder) { After = AuditRange.JustBefore(range.Before), Limit = 1 }
        );
        return [.. above, .. await store.ReadArchiveAsync(range.In(folder, PagesPerRead))];
    }
}
