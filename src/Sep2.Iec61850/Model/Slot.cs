namespace Sep2.Iec61850;

/// <summary>A variable's place among the leaves of a model.</summary>
internal readonly record struct Slot(MmsType Type, int First)
{
    /// <summary>Members or elements.</summary>
    public int Count => Type.Element is null ? Type.Members.Count : Type.Size;

    public bool IsLeaf => Type.Kind is not (MmsKind.Structure or MmsKind.Array);

    public Slot this[int position] => new(Type.Element ?? Type.Members[position].Type, First + Type.OffsetOf(position));

    public Slot? Member(ReadOnlySpan<char> name) =>
        Type.PositionOf(name) is >= 0 and var position ? this[position] : null;

    public bool Holds(int leaf) => leaf >= First && leaf < First + Type.LeafCount;
}
