namespace Sep2.Fleet;

/// <summary>The positions between two bounds, neither of which is included, and the direction in which they are read.</summary>
internal readonly record struct AuditRange(string After, string Before, bool NewestFirst)
{
    /// <summary>Sorts after every position.</summary>
    public const string End = "~";

    /// <summary>The bound at which reading begins.</summary>
    public string Start => NewestFirst ? Before : After;

    /// <summary>A bound that lies between a position and the next.</summary>
    public static string JustAfter(string position) => position + End;

    /// <summary>A bound that lies between a position and the one before.</summary>
    public static string JustBefore(string position) => $"{position[..^1]}{(char)(position[^1] - 1)}{End}";

    public bool Contains(string position) =>
        string.CompareOrdinal(position, After) > 0 && string.CompareOrdinal(position, Before) < 0;

    /// <summary>Negative if the first position is read before the second.</summary>
    public int Compare(string? one, string? other) =>
        NewestFirst ? string.CompareOrdinal(other, one) : string.CompareOrdinal(one, other);

    public AuditRange Above(string bound) =>
        string.CompareOrdinal(bound, After) > 0 ? this with { After = bound } : this;

    public AuditRange Below(string bound) =>
        string.CompareOrdinal(bound, Before) < 0 ? this with { Before = bound } : this;

    /// <summary>What is left to read after a position.</summary>
    public AuditRange Beyond(string position) => NewestFirst ? Below(position) : Above(position);

    /// <summary>What is left to read, beginning with a position.</summary>
    public AuditRange From(string position) => Beyond(NewestFirst ? JustAfter(position) : JustBefore(position));

    public ArchiveQuery In(string folder, int limit) =>
        new(folder)
        {
            After = After,
            Before = Before,
            Descending = NewestFirst,
            Limit = limit,
        };
}
