using System.Text;
using Sep2.Schema.Editions;

namespace Sep2.Schema.Exi;

/// <summary>The grammars of one edition, which all streams share.</summary>
internal sealed class ExiSchema
{
    private static readonly Lazy<ExiSchema> Sep2018 = new(() => new(SchemaDefinition.Sep2018()));
    private static readonly Lazy<ExiSchema> Sep2023 = new(() => new(SchemaDefinition.Sep2023()));
    private static readonly Lazy<ExiSchema> Sep204 = new(() => new(SchemaDefinition.Sep204()));
    private static readonly Lazy<ExiSchema> Sep2013 = new(() => new(SchemaDefinition.Sep2013()));

    private readonly Dictionary<string, TypeGrammar> _types;
    private readonly Dictionary<string, TypeGrammar> _globalElements = [];

    private ExiSchema(SchemaDefinition definition)
    {
        Definition = definition;
        Edition = EditionInfo.Of(definition.Edition);
        Attributes = [.. definition.Attributes.Select(name => (new ExiName("", name), Encoding.UTF8.GetBytes(name)))];

        TypeDefinition[] types = [.. definition.Types, .. TypeDefinition.OfValues, TypeDefinition.Placeholder];
        _types = types.ToDictionary(type => type.Name, _ => new TypeGrammar());
        foreach (var type in types)
        {
            var grammar = Build(type, _types[type.Name]);
            if (RankOf(type.Name) >= 0)
            {
                _globalElements[type.Name] = Edition.SchemaVersion is null ? grammar : Build(WithVersion(type), new());
            }
        }
    }

    public SchemaDefinition Definition { get; }

    public EditionInfo Edition { get; }

    /// <summary>The names of all attributes, in the order in which they are written.</summary>
    public (ExiName Name, byte[] Utf8)[] Attributes { get; }

    /// <summary>The number of codes for a root: one for each global element, and the last for any other.</summary>
    public int RootCodes => Definition.GlobalElements.Length + 1;

    /// <summary>CSIP-AUS has no schemaId of its own, so its additions are unexpected events in 2018's grammars.</summary>
    public static ExiSchema For(Edition edition) =>
        edition switch
        {
            Schema.Edition.Sep2023 => Sep2023.Value,
            Schema.Edition.Sep204 => Sep204.Value,
            Schema.Edition.Sep2013 => Sep2013.Value,
            _ => Sep2018.Value,
        };

    /// <returns>The schema of the expected edition if it has that id, else the newest that has, or null.</returns>
    public static ExiSchema? Named(string schemaId, Edition expected) =>
        ((Edition[])[expected, Schema.Edition.Sep2018, Schema.Edition.Sep2023, Schema.Edition.Sep2013])
            .Select(For)
            .FirstOrDefault(schema => schema.Definition.SchemaId == schemaId);

    /// <returns>The element's place among the global elements, or a negative number.</returns>
    public int RankOf(ExiName element) => element.Namespace == Edition.Namespace ? RankOf(element.Local) : -1;

    /// <returns>Null if the element is not global, or its type is not modelled.</returns>
    public TypeGrammar? GlobalElement(ExiName name) =>
        name.Namespace == Edition.Namespace ? _globalElements.GetValueOrDefault(name.Local) : null;

    /// <returns>Null if the schema has no such type, or it is not modelled.</returns>
    public TypeGrammar? Type(ExiName name) =>
        name.Namespace == Edition.Namespace ? _types.GetValueOrDefault(name.Local) : null;

    private static TypeDefinition WithVersion(TypeDefinition type) =>
        type with
        {
            Attributes = [.. type.Attributes, new(ExiName.SchemaVersion.Local, Datatype.Version, IsRequired: false)],
        };

    private int RankOf(string local) => Array.BinarySearch(Definition.GlobalElements, local, StringComparer.Ordinal);

    private TypeGrammar Build(TypeDefinition type, TypeGrammar grammar)
    {
        var empty = type with { Value = null, Particles = [] };
        grammar.Start = new GrammarBuilder(type, Edition.Namespace, _types).Build();
        grammar.StartIfNil = new GrammarBuilder(empty, Edition.Namespace, _types).Build();
        return grammar;
    }
}
