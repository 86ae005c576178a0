using System.Collections;
using System.Globalization;

namespace Sep2.Schema.Tests.Oracles;

/// <summary>Lists what a document holds as lines such as <c>RtgMaxW.Value=50</c>, so that a difference names its place.</summary>
internal static class Flat
{
    public static List<string> Lines(object document) => [.. Lines(document, "")];

    private static IEnumerable<string> Lines(object? value, string path) =>
        value switch
        {
            null => [],
            byte[] bytes => [$"{path}={Convert.ToHexString(bytes)}"],
            IConvertible scalar => [$"{path}={scalar.ToString(CultureInfo.InvariantCulture)}"],
            IList list => list.Cast<object>().SelectMany((item, index) => Lines(item, $"{path}[{index}]")),
            _ => value
                .GetType()
                .GetProperties()
                .Where(property => !property.Name.EndsWith("Xml", StringComparison.Ordinal))
                .SelectMany(property => Lines(property.GetValue(value), $"{path}.{property.Name}".TrimStart('.')))
                .Prepend($"{path}:{value.GetType().Name}"),
        };
}
