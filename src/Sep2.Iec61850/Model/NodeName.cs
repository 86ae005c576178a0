using System.Text.RegularExpressions;

namespace Sep2.Iec61850;

/// <summary>A logical node's name in its parts: <c>ActPow_</c>, <c>FSCH</c>, <c>01</c>.</summary>
internal static partial class NodeName
{
    public static string ClassOf(string node) => Pattern().Match(node).Groups[2].Value;

    public static string PrefixOf(string node) => Pattern().Match(node).Groups[1].Value;

    /// <summary>The members named <paramref name="stem"/> and a number, in order; without any, the one that has no number.</summary>
    public static List<string> Numbered(MmsType? parent, string stem)
    {
        var names = parent
            ?.Members.Select(member => member.Name)
            .Where(name => name.StartsWith(stem, StringComparison.Ordinal))
            .ToList()
            ?? [];
        var numbered = names
            .Where(name =>
                name.Length > stem.Length && name.Length < stem.Length + 9 && name[stem.Length..].All(char.IsAsciiDigit)
            )
            .ToList();
        return numbered.Count > 0
            ? [.. numbered.OrderBy(name => int.Parse(name.AsSpan(stem.Length), provider: null))]
            : [.. names.Where(name => name == stem)];
    }

    [GeneratedRegex("^(.*)([A-Z]{4})[0-9]*$")]
    private static partial Regex Pattern();
}
