using System.Xml.Linq;

namespace Sep2.Schema.Generator.Composing;

/// <summary>Every top-level XSD definition of one edition.</summary>
/// <param name="ExtensionNamespaces">The first is written; all are read.</param>
internal sealed record EditionSchema(
    string Name,
    string Namespace,
    string? SchemaVersion,
    string[] ExtensionNamespaces,
    List<XElement> Definitions
)
{
    public XElement? Find(string kind, string name) =>
        Definitions.Find(definition => definition.Name == Xsd.Xs + kind && definition.Get("name") == name);

    public XElement Need(string kind, string name) =>
        Find(kind, name) ?? throw new InvalidDataException($"{Name} has no {kind} '{name}'.");

    public IEnumerable<XElement> All(string kind) => Definitions.Where(definition => definition.Name == Xsd.Xs + kind);

    /// <summary>Replaces a type's group references with the members that they stand for.</summary>
    public XElement Inline(XElement type)
    {
        foreach (
            var reference in type.Descendants()
                .Where(node => node.Name.LocalName is "group" or "attributeGroup")
                .ToList()
        )
        {
            var group = Need(reference.Name.LocalName, reference.Need("ref"));
            reference.ReplaceWith((group.Element(Xsd.Xs + "sequence") ?? group).Elements());
        }

        return type;
    }
}
