using System.Xml.Linq;
using Sep2.Schema.Generator.Composing;

namespace Sep2.Schema.Generator.Model;

/// <summary>An edition's types, with what a file in <c>schemas/exi</c> adds to them.</summary>
internal sealed class ExiEdition(EditionSchema schema, XElement facts)
{
    public EditionSchema Schema => schema;

    public string SchemaId => facts.Need("schemaId");

    /// <summary>Set if each type ends with an optional element of its own name and this suffix, and has wildcards.</summary>
    public string? PlaceholderSuffix => facts.Get("placeholderSuffix");

    public static List<ExiEdition> From(IEnumerable<SchemaFile> files, IReadOnlyList<WireEdition> editions) =>
        [
            .. files
                .OrderBy(file => file.Path, StringComparer.Ordinal)
                .Select(file => file.Parse())
                .Where(root => root.Name == Xsd.Ours + "exi")
                .Select(root => new ExiEdition(Named(root.Need("edition"), editions), root)),
        ];

    /// <summary>The words of some of the file's lists, in EXI's order.</summary>
    public string[] Names(params string[] lists) =>
        [
            .. lists
                .SelectMany(list => facts.Elements(Xsd.Ours + list))
                .SelectMany(list => list.Value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
                .OrderBy(name => name, StringComparer.Ordinal),
        ];

    /// <summary>A complex type and its bases, the most basic first.</summary>
    public List<XElement> Lineage(XElement type)
    {
        var baseName = schema.Inline(type).Body().Get("base");
        return baseName is not null && schema.Find("complexType", baseName) is { } baseType
            ? [.. Lineage(baseType), type]
            : [type];
    }

    private static EditionSchema Named(string name, IReadOnlyList<WireEdition> editions) =>
        editions.FirstOrDefault(edition => edition.Name == name)?.Schema
        ?? throw new InvalidDataException($"A file in schemas/exi is for the unknown edition {name}.");
}
