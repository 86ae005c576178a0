namespace Sep2.Schema.Parsing;

/// <summary>How far the reader has come in one element.</summary>
internal struct Scope(SchemaMember[] members, int depth, bool isEmpty)
{
    private ulong _seen;

    public readonly SchemaMember[] Members => members;

    public readonly int Depth => depth;

    public readonly bool IsEmpty => isEmpty;

    public bool InChildren { get; set; }

    /// <summary>The place in schema order of the latest child.</summary>
    public int Position { get; private set; }

    /// <summary>The branch of the generated reader for the current member.</summary>
    public int Case { get; private set; }

    /// <returns>The member's index, or -1.</returns>
    public readonly int Find(string name, Traits kind)
    {
        // Children mostly come in order, so the search starts at the latest one.
        for (var step = 0; step < members.Length; step++)
        {
            var index = (Position + step) % members.Length;
            if (members[index].Name == name && (members[index].Traits & (Traits.Attribute | Traits.Extension)) == kind)
            {
                return index;
            }
        }

        return -1;
    }

    public void Visit(int index)
    {
        _seen |= 1UL << index;
        Case = members[index].Case;
        Position = InChildren ? index : 0;
    }

    public readonly bool Saw(int index) => (_seen & (1UL << index)) != 0;

    public readonly bool Saw(string name) => Saw(Array.FindIndex(members, member => member.Name == name));
}
