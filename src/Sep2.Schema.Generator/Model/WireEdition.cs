using System.Globalization;
using System.Xml.Linq;
using Sep2.Schema.Generator.Composing;

namespace Sep2.Schema.Generator.Model;

/// <summary>The types that an edition's documents can reach, by class name.</summary>
internal sealed class WireEdition
{
    private WireEdition(EditionSchema schema) => Schema = schema;

    public EditionSchema Schema { get; }

    public string Name => Schema.Name;

    public Dictionary<string, WireType> Types { get; } = [];

    public static WireEdition From(EditionSchema schema)
    {
        var edition = new WireEdition(schema);
        foreach (var root in schema.All("element"))
        {
            var type = edition.Visit(root.Need("type"));
            edition.Types[type.Class] = type with { Root = root.Need("name") };
        }

        return edition;
    }

    private static string Capitalize(string name) => char.ToUpperInvariant(name[0]) + name.Substring(1);

    private WireType Visit(string name)
    {
        var node = Schema.Need("complexType", name);
        var className = node.Annotation("class") ?? name;
        if (Types.TryGetValue(className, out var known))
        {
            return known;
        }

        var body = Schema.Inline(node).Body();
        var baseType = body.Get("base") is { } baseName ? Visit(baseName) : null;
        if (baseType?.Class == className)
        {
            // It adds only companions, which its owner holds.
            return baseType;
        }

        var own = body.Descendants()
            .Where(member => member.Get("name") is not null && !member.Marked("companion"))
            .Select(ToMember);
        return Types[className] = new(
            name,
            className,
            baseType?.Class,
            null,
            node.Marked("extension"),
            [.. baseType?.Members ?? [], .. own]
        );
    }

    private WireMember ToMember(XElement node)
    {
        var name = node.Need("name");
        var property = node.Annotation("property") ?? Capitalize(name);
        var typeName = node.Need("type");
        var complex = Schema.Find("complexType", typeName) is { } found ? Schema.Inline(found) : null;
        var scalar = Scalar.Resolve(
            Schema,
            complex?.Element(Xsd.Xs + "simpleContent") is null ? typeName : complex.Body().Need("base")
        );
        var isAttribute = node.Name.LocalName == "attribute";
        var companions = complex?.Descendants().Where(member => member.Marked("companion")).Select(ToMember) ?? [];

        return new(name, property, scalar, scalar is null ? Visit(typeName).Class : null)
        {
            IsAttribute = isAttribute,
            IsExtension = node.Marked("extension"),
            IsRequired = isAttribute ? node.Get("use") == "required" : node.Get("minOccurs") != "0",
            MaxOccurs = node.Get("maxOccurs") switch
            {
                null => 1,
                "unbounded" => int.MaxValue,
                var count => int.Parse(count, CultureInfo.InvariantCulture),
            },
            Default = isAttribute ? null : node.Get("default"),
            IfAbsent = node.Annotation("ifAbsent"),
            ScaledBy = node.Annotation("scaledBy") is { } exponent ? Capitalize(exponent) : null,
            DropIfOutOfRange = node.Marked("dropIfOutOfRange"),
            Companions =
            [
                .. companions.Select(companion => companion with { Property = property + companion.Property }),
            ],
        };
    }
}
