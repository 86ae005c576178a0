using System.Collections.Concurrent;

namespace Sep2.Fleet;

/// <summary>Sorted lists by name, for one writer and any number of readers. A page of one costs no sorting.</summary>
internal sealed class SortedIndex<TName, T>(IComparer<T> order)
    where TName : struct
{
    private readonly ImmutableSortedSet<T> _empty = ImmutableSortedSet.Create(order);
    private readonly ConcurrentDictionary<TName, ImmutableSortedSet<T>> _lists = new();

    public ImmutableSortedSet<T> this[TName name] => _lists.GetValueOrDefault(name, _empty);

    /// <summary>Takes an item out of one list and puts its successor into another, in one step if they are the same.</summary>
    public void Move(TName? from, T before, TName? to, T after)
    {
        if (to is { } target)
        {
            _lists[target] = (from.Equals(to) ? this[target].Remove(before) : this[target]).Add(after);
        }

        if (from is { } source && !from.Equals(to))
        {
            if (this[source].Remove(before) is { IsEmpty: false } rest)
            {
                _lists[source] = rest;
            }
            else
            {
                _lists.TryRemove(source, out _);
            }
        }
    }
}
