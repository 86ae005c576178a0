using System.Xml.Linq;

namespace Sep2.Schema.Tests.Samples;

/// <summary>Checks one message of the reference data against a row of literal values.</summary>
internal static class Sample
{
    public static IEnumerable<string> Files(string direction)
    {
        var folder = Repository.ReferenceData("sep2/" + direction);
        return Directory
            .EnumerateFiles(folder, "*.xml", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/')[..^".xml".Length]);
    }

    /// <param name="values">Lines of <see cref="Flat"/>, separated by "; ".</param>
    public static void Check(string direction, string name, Edition edition, int deviations, string values)
    {
        var path = Repository.ReferenceData($"sep2/{direction}/{name}.xml");

        var document = SepXml.Read(File.ReadAllBytes(path));

        var lines = Flat.Lines(document.Value);
        Assert.All(values.Split("; "), value => Assert.Contains(value, lines));
        Assert.Equal(edition, document.Edition);
        Assert.True(
            deviations == document.Deviations.Count,
            string.Join("; ", document.Deviations.DefaultIfEmpty("No deviations."))
        );
        Assert.Empty(OurSchemas.Of(edition).Validate(SepXml.ToBytes(document.Value, edition)));
        if (!document.Deviations.Any(deviation => deviation.EndsWith("passed over", StringComparison.Ordinal)))
        {
            Assert.Equal(CountValues(XDocument.Load(path)), lines.Count(line => line.Contains('=')));
        }
    }

    private static int CountValues(XDocument document) =>
        document
            .Descendants()
            .Sum(element =>
                element
                    .Attributes()
                    .Count(attribute =>
                        !attribute.IsNamespaceDeclaration
                        && attribute.Name.Namespace == XNamespace.None
                        && attribute.Name != "schemaVer"
                    )
                + (
                    !element.HasElements
                    && (!string.IsNullOrWhiteSpace(element.Value) || element.Name.LocalName == "reason")
                        ? 1
                        : 0
                )
            );
}
