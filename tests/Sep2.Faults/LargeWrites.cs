using System.Text.Json.Nodes;

namespace Sep2.Faults;

/// <summary>Imports of devices and arrays of controls, which the store prepares aside. Each must be there whole or not at all.</summary>
internal static class LargeWrites
{
    /// <summary>They have no members, and their controls lie far ahead, so that those cost nothing but their storing.</summary>
    /// <remarks>A group takes at most 10,000 open controls, and a long run sends more.</remarks>
    public static readonly string[] Groups = [.. Enumerable.Range(0, 20).Select(number => $"large-{number}")];

    public const int Size = 600;

    private const string Prefix = "large-";

    private static readonly DateTimeOffset Start = new(DateTime.UtcNow.Date.AddDays(30), TimeSpan.Zero);

    /// <summary>Each item's id is the write's number and its own place.</summary>
    public static Task<HttpResponseMessage> SendAsync(Node node, int number)
    {
        var places = Enumerable.Range(0, Size);
        if (number % 2 == 0)
        {
            var rows = places.Select(place => $"{Prefix}{number}-{place},F{(number * Size) + place:X8}{number:X31}\n");
            return node.ApiAsync(
                HttpMethod.Post,
                "/devices/import",
                new StringContent($"id,lfdi\n{string.Concat(rows)}", null, "text/csv")
            );
        }

        var controls = places.Select(place => new
        {
            id = $"{Prefix}{number}-{place}",
            group = Groups[number / 2 % Groups.Length],
            start = Start.AddSeconds((number * Size) + place),
            durationSeconds = 1,
            modes = new { targetW = place },
        });
        return node.ApiAsync(HttpMethod.Post, "/controls", controls);
    }

    public static bool IsImported(JsonNode device) => $"{device["id"]}".StartsWith(Prefix, StringComparison.Ordinal);

    /// <param name="items">All devices and controls.</param>
    /// <returns>The numbers of the large writes that are there.</returns>
    public static List<string> RequireWhole(IEnumerable<JsonNode> items)
    {
        var writes = items
            .Select(item => $"{item["id"]}")
            .Where(id => id.StartsWith(Prefix, StringComparison.Ordinal))
            .CountBy(id => id.Split('-')[1])
            .ToList();
        foreach (var (number, count) in writes)
        {
            Checks.Require(count == Size, $"The large write {number} is there with {count} of its {Size} items.");
        }

        return writes.ConvertAll(write => write.Key);
    }
}
