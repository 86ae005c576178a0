using System.Xml.Linq;

namespace Sep2.Schema.Generator.Composing;

/// <summary>The two vocabularies of <c>schemas/</c>: XML Schema and our annotations.</summary>
internal static class Xsd
{
    public static readonly XNamespace Xs = "http://www.w3.org/2001/XMLSchema";
    public static readonly XNamespace Ours = "urn:sep2server:schema";

    public static string? Get(this XElement node, XName attribute) => (string?)node.Attribute(attribute);

    public static string Need(this XElement node, XName attribute) =>
        node.Get(attribute)
        ?? throw new InvalidDataException($"A <{node.Name.LocalName}> lacks '{attribute.LocalName}'.");

    public static string[] Words(this XElement node, XName attribute) =>
        (node.Get(attribute) ?? "").Split([' '], StringSplitOptions.RemoveEmptyEntries);

    public static string? Annotation(this XElement node, string name) => node.Get(Ours + name);

    public static bool Marked(this XElement node, string name) => node.Annotation(name) == "true";

    /// <summary>The node of a complex type that holds its sequence and attributes.</summary>
    public static XElement Body(this XElement type) => type.Descendants(Xs + "extension").FirstOrDefault() ?? type;
}
