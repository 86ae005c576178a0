using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Written with each plan of a group, so that of two nodes that plan at once, one must plan again.</summary>
/// <param name="Planner">Tells a node's own plans from the others'.</param>
[StoredAs("dispatchMark")]
internal sealed record DispatchMark(Key Group, Key Planner) : LiveRecord
{
    public override string Path() => $"group/{Group}/dispatch";
}

/// <summary>This index follows a commit after the indexes of orders, so a mark vouches for the plan that it was written with.</summary>
public sealed class DispatchMarkIndex : IIndex
{
    private readonly ConcurrentDictionary<Key, DispatchMark> _byGroup = new();

    internal DispatchMark? Of(Key group) => _byGroup.GetValueOrDefault(group);

    void IIndex.Apply(Commit commit)
    {
        foreach (var (record, deleted) in commit.Writes)
        {
            if (record is DispatchMark mark)
            {
                _byGroup[mark.Group] = mark;
            }
            else if (record is Group group && deleted)
            {
                _byGroup.TryRemove(group.Key, out _);
            }
        }
    }
}
