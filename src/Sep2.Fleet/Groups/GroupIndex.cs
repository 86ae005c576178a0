namespace Sep2.Fleet;

/// <summary>Every group in memory, with the controls for whole groups and for the fleet.</summary>
public sealed class GroupIndex : IIndex
{
    private volatile GroupTree _tree = GroupTree.Empty;

    /// <summary>The groups at this moment. A commit replaces the tree as a whole.</summary>
    public GroupTree Tree => _tree;

    void IIndex.Apply(Commit commit)
    {
        var tree = _tree;
        foreach (var (record, deleted) in commit.Writes)
        {
            tree = record switch
            {
                Group group when deleted => tree.Without(group),
                Group group => tree.With(group),
                Control { Device: null } control when deleted => tree.Without(control.Program(), control),
                Control { Device: null } control => tree.With(control.Program(), control),
                _ => tree,
            };
        }

        _tree = tree;
    }
}
