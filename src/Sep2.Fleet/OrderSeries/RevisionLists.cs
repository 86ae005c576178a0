namespace Sep2.Fleet;

/// <summary>
/// The lists in which one series is revised. A day of segments takes 35 KB in each, so a change that revises thousands
/// of series uses the same lists for all of them, one after the other.
/// </summary>
internal sealed class RevisionLists
{
    private readonly List<List<Segment>> _lists = [];
    private int _taken;

    public List<Segment> Take()
    {
        if (_taken == _lists.Count)
        {
            _lists.Add([]);
        }

        _lists[_taken].Clear();
        return _lists[_taken++];
    }

    /// <summary>Ends the use of every list that has been taken.</summary>
    public RevisionLists Reset()
    {
        _taken = 0;
        return this;
    }
}
