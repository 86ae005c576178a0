using System.Collections.Concurrent;
using System.Xml.Linq;
using System.Xml.Schema;
using Sep2.Schema.Generator.Composing;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>Spells each edition of <c>schemas/</c> out as plain XSD, which any validator can load.</summary>
internal static class OurSchemas
{
    private static readonly XNamespace Xs = Xsd.Xs;
    private static readonly ConcurrentDictionary<Edition, Lazy<CompiledSchema>> Compiled = new();

    public static IEnumerable<SchemaFile> Files =>
        Directory
            .EnumerateFiles(Repository.PathOf("schemas"), "*.x??", SearchOption.AllDirectories)
            .Select(path => new SchemaFile(path, File.ReadAllText(path)));

    public static CompiledSchema Of(Edition edition) =>
        Compiled.GetOrAdd(edition, new Lazy<CompiledSchema>(() => Compile(edition))).Value;

    private static CompiledSchema Compile(Edition edition)
    {
        var set = new XmlSchemaSet { XmlResolver = null };
        foreach (var document in Documents(Composer.Compose(Files).Single(schema => schema.Name == edition.ToString())))
        {
            set.Add(null, XElement.Parse(document.ToString()).CreateReader());
        }

        return new(set);
    }

    private static IEnumerable<XElement> Documents(EditionSchema edition)
    {
        var core = Schema(
            edition,
            edition.Namespace,
            edition.Definitions.Where(definition => !definition.Marked("extension"))
        );
        if (edition.SchemaVersion is not null)
        {
            foreach (var root in core.Elements(Xs + "element"))
            {
                AllowSchemaVersion(root);
            }
        }

        if (edition.ExtensionNamespaces is not [var space, ..])
        {
            return [core];
        }

        var extension = Schema(edition, space, edition.Definitions.Where(definition => definition.Marked("extension")));
        foreach (var root in extension.Elements(Xs + "element"))
        {
            root.SetAttributeValue("type", "ext:" + root.Need("type"));
        }

        // A member in another namespace must be declared there, and referred to.
        foreach (var member in core.Descendants().Where(node => node.Marked("extension")))
        {
            extension.Add(new XElement(Xs + "element", member.Attribute("name"), member.Attribute("type")));
            member.SetAttributeValue("ref", "ext:" + member.Need("name"));
            member.SetAttributeValue("name", null);
            member.SetAttributeValue("type", null);
        }

        core.AddFirst(new XElement(Xs + "import", new XAttribute("namespace", space)));
        extension.AddFirst(new XElement(Xs + "import", new XAttribute("namespace", edition.Namespace)));
        return [core, extension];
    }

    private static XElement Schema(EditionSchema edition, string target, IEnumerable<XElement> definitions) =>
        new(
            Xs + "schema",
            new XAttribute(XNamespace.Xmlns + "xs", Xs.NamespaceName),
            new XAttribute("xmlns", edition.Namespace),
            edition.ExtensionNamespaces.Take(1).Select(space => new XAttribute(XNamespace.Xmlns + "ext", space)),
            new XAttribute("targetNamespace", target),
            new XAttribute("elementFormDefault", "qualified"),
            definitions.Select(definition => new XElement(definition))
        );

    private static void AllowSchemaVersion(XElement root)
    {
        var attribute = new XElement(
            Xs + "attribute",
            new XAttribute("name", "schemaVer"),
            new XAttribute("type", "xs:string"),
            new XAttribute("default", "2.1")
        );
        root.Add(
            new XElement(
                Xs + "complexType",
                new XElement(
                    Xs + "complexContent",
                    new XElement(Xs + "extension", new XAttribute("base", root.Need("type")), attribute)
                )
            )
        );
        root.SetAttributeValue("type", null);
    }
}
