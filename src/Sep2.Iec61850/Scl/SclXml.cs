using System.Xml;
using System.Xml.Linq;

namespace Sep2.Iec61850;

internal static class SclXml
{
    /// <summary>Children in the parent's own namespace, which leaves out vendors' private ones.</summary>
    public static IEnumerable<XElement> Children(this XElement parent, params string[] names) =>
        parent
            .Elements()
            .Where(child => child.Name.Namespace == parent.Name.Namespace && names.Contains(child.Name.LocalName));

    /// <summary>Vendors write empty attributes for absent ones, so both are empty here.</summary>
    public static string Text(this XElement element, string attribute) =>
        element.Attribute(attribute)?.Value.Trim() ?? "";

    public static bool Flag(this XElement? element, string attribute, bool otherwise = false) =>
        element?.Text(attribute).ToLowerInvariant() switch
        {
            "true" or "1" => true,
            "false" or "0" => false,
            _ => otherwise,
        };

    public static uint Number(this XElement? element, string attribute, uint otherwise = 0) =>
        element?.Text(attribute) switch
        {
            null or "" => otherwise,
            var text => uint.TryParse(text, out var number)
                ? number
                : throw element.Error($"{attribute} is '{text}', which is no whole number"),
        };

    public static int Line(this XElement element) => ((IXmlLineInfo)element).LineNumber;

    public static SclException Error(this XElement element, string cause) => new(element.Line(), cause);
}
