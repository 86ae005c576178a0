namespace Sep2.Fleet;

public static class Spelling
{
    private const int MaxCompared = 100;

    /// <summary>The known name that takes the fewest edits to reach, ignoring case. Null if none is known.</summary>
    public static string? Nearest(string unknown, IEnumerable<string> known) =>
        known.MinBy(name =>
            Distance(unknown[..Math.Min(unknown.Length, MaxCompared)].ToUpperInvariant(), name.ToUpperInvariant())
        );

    private static int Distance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var character in from)
        {
            var diagonal = row[0]++;
            for (var i = 1; i <= to.Length; i++)
            {
                (diagonal, row[i]) = (
                    row[i],
                    Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (character == to[i - 1] ? 0 : 1))
                );
            }
        }

        return row[^1];
    }
}
