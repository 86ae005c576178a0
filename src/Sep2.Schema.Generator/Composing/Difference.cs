using System.Xml.Linq;

namespace Sep2.Schema.Generator.Composing;

/// <summary>Applies one file of <c>schemas/editions</c>. Its vocabulary is in <c>docs/internals/schemas.md</c>.</summary>
internal static class Difference
{
    public static EditionSchema Apply(XElement difference, EditionSchema origin)
    {
        var edition = new EditionSchema(
            difference.Need("name"),
            difference.Get("namespace") ?? origin.Namespace,
            difference.Get("schemaVer"),
            difference.Words("extensionNamespaces"),
            [.. origin.Definitions.Select(definition => new XElement(definition))]
        );

        foreach (var root in difference.Words("withoutRoots"))
        {
            edition.Definitions.Remove(edition.Need("element", root));
        }

        foreach (var definition in difference.Elements().Where(node => node.Name.Namespace == Xsd.Xs))
        {
            edition.Definitions.RemoveAll(old =>
                old.Name == definition.Name && old.Get("name") == definition.Need("name")
            );
            edition.Definitions.Add(new XElement(definition));
        }

        foreach (var change in difference.Elements(Xsd.Ours + "change"))
        {
            foreach (var type in change.Words("type"))
            {
                Change(edition.Inline(edition.Need("complexType", type)).Body(), change, $"{edition.Name}: {type}");
            }
        }

        return edition;
    }

    private static void Change(XElement body, XElement change, string place)
    {
        XElement? Find(string name) => body.Descendants().FirstOrDefault(member => member.Get("name") == name);
        XElement Need(string name) => Find(name) ?? throw new InvalidDataException($"{place} has no member '{name}'.");

        if (change.Get("base") is { } newBase)
        {
            body.SetAttributeValue("base", newBase);
        }

        if (body.Element(Xsd.Xs + "sequence") is not { } sequence)
        {
            body.AddFirst(sequence = new XElement(Xsd.Xs + "sequence"));
        }

        foreach (var member in change.Elements().Select(node => new XElement(node)))
        {
            if (member.Name != Xsd.Xs + "element")
            {
                body.Add(member);
            }
            else if (member.Annotation("after") is { } predecessor)
            {
                Need(predecessor).AddAfterSelf(member);
            }
            else if (member.Annotation("before") is { } successor)
            {
                Need(successor).AddBeforeSelf(member);
            }
            else if (
                (member.Annotation("replaces") is { } replaced ? Need(replaced) : Find(member.Need("name"))) is { } old
            )
            {
                old.ReplaceWith(member);
            }
            else
            {
                sequence.Add(member);
            }
        }

        foreach (var name in change.Words("without"))
        {
            Need(name).Remove();
        }

        foreach (var pair in change.Words("defaults").Select(word => word.Split('=')))
        {
            Need(pair[0]).SetAttributeValue("default", pair[1]);
        }
    }
}
