using System.Text.Json.Nodes;

namespace Sep2Server.Tests.Envelopes;

/// <summary>Publishes and reads envelopes as a DERMS does.</summary>
internal static class Publishing
{
    /// <param name="start">In seconds from now.</param>
    /// <param name="sites">The JSON objects of the sites, without the brackets around them.</param>
    public static string Publication(this Rig rig, int start, int intervalSeconds, string sites) =>
        $$"""{"start": "{{rig.In(start)}}", "intervalSeconds": {{intervalSeconds}}, "sites": [{{sites}}]}""";

    /// <inheritdoc cref="Publication"/>
    public static async Task<JsonNode> PublishAsync(this Rig rig, int start, int intervalSeconds, string sites) =>
        (await rig.Api.SendAsync("POST", "/envelopes", rig.Publication(start, intervalSeconds, sites))).Expect(200);

    /// <summary>A site's export limits, each with its start and end in seconds from now.</summary>
    public static async Task<List<(int Start, int End, int? Watts)>> ExportLimitsAsync(
        this Rig rig,
        string device,
        string query = ""
    )
    {
        int Seconds(JsonNode? time) => (int)((DateTimeOffset)time! - rig.Clock.GetUtcNow()).TotalSeconds;

        var items = await rig.Api.ItemsAsync($"/devices/{device}/envelope?{query}");
        return items.ConvertAll(item =>
            (Seconds(item["start"]), Seconds(item["end"]), (int?)item["modes"]!["expLimW"])
        );
    }
}
