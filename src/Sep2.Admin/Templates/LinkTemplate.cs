using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>The points of a 104 link, for many plants. A link gets a copy, so no running plant changes with its template.</summary>
/// <param name="Points">The JSON of <c>link.points</c>, with an object for each point.</param>
[StoredAs("linkTemplate")]
internal sealed record LinkTemplate(Id<LinkTemplate> Id, string Points) : LiveRecord
{
    public const string Protocol = "iec104";

    /// <summary>The contacts S1, S2 and W3 of §9 EEG. No standard gives them addresses, so these are our own.</summary>
    public static LinkTemplate EegRelays { get; } =
        new(
            Fleet.Id.TryParse<LinkTemplate>("eeg-relays")!.Value,
            """{"step60":{"address":2060},"step30":{"address":2030},"step0":{"address":2000}}"""
        );

    /// <summary>A link that has only these points.</summary>
    public static LinkBody LinkOf(JsonNode points) =>
        StrictJson.Read<LinkBody>(new JsonObject { ["protocol"] = Protocol, ["points"] = points.DeepClone() }, "link");

    public override string Path() => $"link-template/{Id}";
}
