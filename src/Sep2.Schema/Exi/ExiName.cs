using System.Xml.Schema;

namespace Sep2.Schema.Exi;

/// <summary>The qualified name of an element, an attribute or a type.</summary>
internal sealed record ExiName(string Namespace, string Local)
{
    public static ExiName XsiType { get; } = new(XmlSchema.InstanceNamespace, "type");

    public static ExiName XsiNil { get; } = new(XmlSchema.InstanceNamespace, "nil");

    public static ExiName SchemaVersion { get; } = new("", "schemaVer");
}
