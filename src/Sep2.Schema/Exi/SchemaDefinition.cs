namespace Sep2.Schema.Exi;

/// <summary>What EXI needs to know of an edition's schema. The generator supplies a method for each edition.</summary>
/// <param name="Attributes">The names without a namespace, sorted.</param>
/// <param name="GlobalElements">Sorted, and with those that we do not model.</param>
/// <param name="Names">All names in the edition's namespace, sorted.</param>
internal sealed partial record SchemaDefinition(
    Edition Edition,
    string SchemaId,
    string[] Attributes,
    string[] GlobalElements,
    string[] Names,
    TypeDefinition[] Types
);

/// <summary>A type with all that it inherits. It holds either a value or elements.</summary>
internal sealed record TypeDefinition(
    string Name,
    Datatype? Value,
    bool TakesAnyAttribute,
    AttributeUse[] Attributes,
    Particle[] Particles
)
{
    /// <summary>The type of the element that 2023 keeps in every type for its successor's additions.</summary>
    public static TypeDefinition Placeholder { get; } =
        new("#placeholder", null, true, [], [new(null, null, 1, Particle.Unbounded) { IsInOwnNamespace = true }]);

    /// <summary>The types of elements that hold a plain value. Their names cannot be those of a schema.</summary>
    public static IEnumerable<TypeDefinition> OfValues =>
        from datatype in Enum.GetValues<Datatype>()
        from takesAnyAttribute in (bool[])[false, true]
        select new TypeDefinition(NameOf(datatype, takesAnyAttribute), datatype, takesAnyAttribute, [], []);

    public static string NameOf(Datatype datatype, bool takesAnyAttribute) => $"#{datatype} {takesAnyAttribute}";
}

internal sealed record AttributeUse(string Name, Datatype Datatype, bool IsRequired);

/// <summary>An element of a sequence. A wildcard has neither a name nor a type.</summary>
internal sealed record Particle(string? Name, string? Type, int MinOccurs, int MaxOccurs)
{
    public const int Unbounded = int.MaxValue;

    public static Particle AnyElements { get; } = new(null, null, 0, Unbounded);

    /// <summary>Whether a wildcard takes only the edition's own namespace.</summary>
    public bool IsInOwnNamespace { get; init; }

    public static Particle Placeholder(string name) => new(name, TypeDefinition.Placeholder.Name, 0, 1);
}

/// <summary>The representations of EXI 1.0, section 7.1, that the schemas call for.</summary>
internal enum Datatype
{
    Text,
    Boolean,
    Binary,
    Signed,
    Unsigned,
    SignedByte,
    UnsignedByte,

    /// <summary>Text whose pattern allows only digits and a point, which take four bits each.</summary>
    Version,
}
