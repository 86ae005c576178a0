namespace Sep2.Schema.Parsing;

/// <summary>A type's members in schema order, for the editions of one namespace.</summary>
internal sealed record Layout(int Editions, SchemaMember[] Members);

/// <param name="Case">The branch of the generated reader that assigns it.</param>
/// <param name="Default">What an empty element stands for.</param>
internal sealed record SchemaMember(string Name, int Case, Traits Traits, int Editions, string? Default)
{
    public bool Is(Traits trait) => (Traits & trait) != 0;
}

[Flags]
internal enum Traits
{
    None = 0,
    Attribute = 1,
    Extension = 2,
    Repeated = 4,
    Required = 8,

    /// <summary>Required, but its absence has a clear meaning.</summary>
    Assumed = 16,
}
