namespace Sep2.Fleet;

/// <summary>
/// Whether one revision of a series has been served. It lives in memory, because polls never touch the store. The next
/// revision stores it, and <see cref="Presence"/> tells other nodes before that.
/// </summary>
public sealed class FetchMark
{
    private readonly Stamp _revision;
    private volatile bool _isFetched;
    private FetchMark? _previous;

    internal FetchMark(Stamp revision, FetchMark? previous)
    {
        _revision = revision;
        _previous = previous;
        previous?._previous = null;
    }

    public void Set() => _isFetched = true;

    /// <summary>The revision before counts too, since it may have been served while this one was on its way to the disk.</summary>
    internal IEnumerable<Stamp> FetchedRevisions()
    {
        if (_previous is { _isFetched: true } previous)
        {
            yield return previous._revision;
        }

        if (_isFetched)
        {
            yield return _revision;
        }
    }
}
