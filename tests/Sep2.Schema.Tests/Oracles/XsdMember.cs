using System.Globalization;
using System.Xml;
using System.Xml.Schema;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>An attribute or child element of a compiled type.</summary>
internal sealed record XsdMember(
    XmlQualifiedName Name,
    bool IsAttribute,
    XmlSchemaType Type,
    decimal Min,
    decimal Max,
    string? Default,
    XmlAttribute[]? Annotations
)
{
    public string Property => Annotation("property") ?? char.ToUpperInvariant(Name.Name[0]) + Name.Name[1..];

    public bool IsCompanion => Annotation("companion") is not null;

    public bool HasSimpleContent => Type.Datatype is not null;

    /// <summary>Attributes by name, then elements in schema order, inherited ones included.</summary>
    public static List<XsdMember> Of(XmlSchemaType type) =>
        type is not XmlSchemaComplexType complex
            ? []
            :
            [
                .. complex
                    .AttributeUses.Values.Cast<XmlSchemaAttribute>()
                    .OrderBy(use => use.Name, StringComparer.Ordinal)
                    .Select(use => new XsdMember(
                        use.QualifiedName,
                        true,
                        use.AttributeSchemaType!,
                        use.Use == XmlSchemaUse.Required ? 1 : 0,
                        1,
                        use.DefaultValue,
                        use.UnhandledAttributes
                    )),
                .. Elements(complex.ContentTypeParticle)
                    .Select(element => new XsdMember(
                        element.QualifiedName,
                        false,
                        element.ElementSchemaType!,
                        element.MinOccurs,
                        element.MaxOccurs,
                        element.DefaultValue,
                        element.UnhandledAttributes
                    )),
            ];

    public static IEnumerable<XmlSchemaType> Lineage(XmlSchemaType? type) =>
        type is null ? [] : Lineage(type.BaseXmlSchemaType).Prepend(type);

    public IEnumerable<XmlSchemaFacet> Facets() =>
        Lineage(Type)
            .OfType<XmlSchemaSimpleType>()
            .Select(simple => simple.Content)
            .OfType<XmlSchemaSimpleTypeRestriction>()
            .SelectMany(restriction => restriction.Facets.Cast<XmlSchemaFacet>());

    public long? Facet<T>()
        where T : XmlSchemaFacet =>
        Facets().OfType<T>().FirstOrDefault() is { } facet
            ? long.Parse(facet.Value!, CultureInfo.InvariantCulture)
            : null;

    private static IEnumerable<XmlSchemaElement> Elements(XmlSchemaParticle particle) =>
        particle switch
        {
            XmlSchemaElement element => [element],
            XmlSchemaSequence sequence => sequence.Items.Cast<XmlSchemaParticle>().SelectMany(Elements),
            _ => [],
        };

    private string? Annotation(string name) =>
        Annotations?.FirstOrDefault(annotation => annotation.LocalName == name)?.Value;
}
