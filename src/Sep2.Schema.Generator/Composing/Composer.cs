using System.Xml.Linq;

namespace Sep2.Schema.Generator.Composing;

/// <summary>Builds each edition from the base schema and the chain of differences that leads to it.</summary>
internal static class Composer
{
    /// <returns>The editions, each after the one that it is based on.</returns>
    public static List<EditionSchema> Compose(IEnumerable<SchemaFile> files)
    {
        var roots = files
            .OrderBy(file => file.Path, StringComparer.Ordinal)
            .Select(file => (Path: file.Path.Replace('\\', '/'), Node: file.Parse()))
            .ToList();
        var entry = roots.Find(root => root.Node.Annotation("edition") is not null).Node
            ?? throw new InvalidDataException("No schema carries the annotation 'edition'.");

        XElement Included(string location) =>
            roots.Find(root => root.Path.EndsWith("/" + location, StringComparison.Ordinal)).Node
            ?? throw new InvalidDataException($"The included file {location} is missing.");

        var definitions = entry
            .Elements(Xsd.Xs + "include")
            .SelectMany(include => Included(include.Need("schemaLocation")).Elements());
        List<EditionSchema> editions =
        [
            new(entry.Need(Xsd.Ours + "edition"), entry.Need("targetNamespace"), null, [], [.. definitions]),
        ];

        var differences = roots.Select(root => root.Node).Where(node => node.Name == Xsd.Ours + "edition").ToList();
        while (differences.Count > 0)
        {
            var next = differences.Find(difference =>
                editions.Exists(edition => edition.Name == difference.Need("basedOn"))
            ) ?? throw new InvalidDataException($"{differences[0].Need("name")} is based on an unknown edition.");
            editions.Add(Difference.Apply(next, editions.Single(edition => edition.Name == next.Need("basedOn"))));
            differences.Remove(next);
        }

        return editions;
    }
}
