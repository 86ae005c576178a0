namespace Sep2.Storage;

/// <summary>Notices a commit that breaks a guard or takes a name of a change that is being prepared.</summary>
internal sealed class ContestWatch
{
    private readonly HashSet<string> _mustStayUnwritten = [];
    private readonly HashSet<string> _mustStayUndeleted = [];
    private readonly Dictionary<string, string> _holders = [];
    private volatile bool _isContested;

    public ContestWatch(Change change)
    {
        GuardsOnKinds = [.. change.Guards.OfType<Guard.Unchanged>().Distinct()];
        _mustStayUnwritten.UnionWith(change.Guards.OfType<Guard.Version>().Select(guard => guard.Path));
        foreach (
            var path in change.Guards.OfType<Guard.Exists>().Select(guard => guard.Path).Concat(_mustStayUnwritten)
        )
        {
            _mustStayUndeleted.UnionWith(PageNames.OwnersOf(path).Append(path));
        }

        foreach (var (record, _) in change.Writes.Where(write => !write.Deleted))
        {
            // Two of the change's own records may want the same name.
            _isContested |= !record.Claims().All(name => _holders.TryAdd(name, record.Path()));
        }
    }

    public bool IsContested => _isContested;

    /// <summary>These cost nothing to check, so the commit itself does that.</summary>
    public IReadOnlyList<Guard> GuardsOnKinds { get; }

    public void Follow(Commit commit)
    {
        if (!_isContested && commit.Writes.Any(Contests))
        {
            _isContested = true;
        }
    }

    private bool Contests(Write write)
    {
        var path = write.Record.Path();
        if (write.Deleted)
        {
            return _mustStayUndeleted.Contains(path);
        }

        return _mustStayUnwritten.Contains(path)
            || write.Record.Claims().Any(name => _holders.TryGetValue(name, out var holder) && holder != path);
    }
}
