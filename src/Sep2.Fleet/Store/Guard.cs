namespace Sep2.Fleet;

/// <summary>Something that a change assumed when it was decided, which the store checks as it commits.</summary>
public abstract record Guard
{
    private Guard() { }

    /// <summary>The path was last written at this sequence; zero means that it is free.</summary>
    public sealed record Version(string Path, long Sequence) : Guard;

    public sealed record Exists(string Path) : Guard;

    /// <summary>No record of this kind was written after the sequence. For rare decisions that rest on an absence.</summary>
    public sealed record Unchanged(Type Kind, long Since) : Guard;
}
