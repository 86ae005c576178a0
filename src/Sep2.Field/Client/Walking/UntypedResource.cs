using System.Xml;
using System.Xml.Linq;
using Sep2.Pki;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>A resource as plain XML. The standard names all links and lists alike, so a walk needs no schema to go on.</summary>
internal sealed class UntypedResource(XElement element)
{
    private const int ValuesShown = 12;

    // A prepayment token is money, and a PIN is a shared secret.
    private static readonly string[] Secrets = ["token", "pIN"];

    public string Type => element.Name.LocalName;

    public string? Href => (string?)element.Attribute("href");

    /// <summary>Our schemas describe this type.</summary>
    public bool IsModelled => typeof(Resource).Assembly.GetType($"{typeof(Resource).Namespace}.{Type}") is not null;

    public IEnumerable<WalkedLink> Links =>
        element
            .Elements()
            .Where(child => IsLink(child) && child.Attribute("href") is not null)
            .Select(child => new WalkedLink(child.Name.LocalName, child.Attribute("href")!.Value));

    public IEnumerable<UntypedResource> Items =>
        IsList ? element.Elements().Select(item => new UntypedResource(item)) : [];

    public string? Summary =>
        IsList
            ? Summaries.OfList(
                uint.TryParse((string?)element.Attribute("all"), out var all) ? all : (uint)element.Elements().Count(),
                (uint)element.Elements().Count()
            )
            : Values();

    private bool IsList => Type.EndsWith("List", StringComparison.Ordinal);

    /// <returns>Null unless it is well-formed XML without a DTD, and no deeper than any resource may be.</returns>
    public static UntypedResource? Parse(byte[] xml)
    {
        XmlReader Open() =>
            XmlReader.Create(
                new MemoryStream(xml),
                new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null }
            );

        try
        {
            using var probe = Open();
            while (probe.Read())
            {
                if (probe.Depth > SepXml.MaxDepth)
                {
                    return null;
                }
            }

            using var reader = Open();
            return new(XElement.Load(reader));
        }
        catch (XmlException)
        {
            return null;
        }
    }

    private static bool IsLink(XElement child) => child.Name.LocalName.EndsWith("Link", StringComparison.Ordinal);

    private string? Values()
    {
        var values = element
            .Descendants()
            .Where(leaf => !leaf.HasElements && leaf.Value.Trim().Length > 0 && !Secrets.Contains(leaf.Name.LocalName))
            .Select(leaf =>
                $"{(leaf.Parent == element ? "" : $"{leaf.Parent!.Name.LocalName}/")}{leaf.Name.LocalName} {leaf.Value.Trim()}"
            )
            .ToList();
        var more = values.Count > ValuesShown ? $", and {values.Count - ValuesShown} more" : "";
        return values.Count == 0
            ? null
            : PeerText.Printable(string.Join(", ", values.Take(ValuesShown)), Summaries.MaxLength) + more;
    }
}

/// <param name="Name">Such as <c>ActiveTextMessageListLink</c>.</param>
internal sealed record WalkedLink(string Name, string Href)
{
    public string Target => Name[..^"Link".Length];

    public bool IsToList => Target.EndsWith("List", StringComparison.Ordinal);

    /// <summary>A link is named after the type of its resource, perhaps with a word such as Active before it.</summary>
    public bool LeadsTo(string type) => Target.EndsWith(type, StringComparison.Ordinal);
}
