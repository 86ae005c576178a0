using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

/// <summary>The commands that show, change and delete one record of a list in the API.</summary>
internal sealed class RecordVerbs(ApiOptions api, string list, Argument<string> id)
{
    public Command Show(string description, string example) =>
        Verb.Of(
            "show",
            description,
            example,
            async parsed => api.PrintObject(parsed, await SendAsync(parsed, HttpMethod.Get)),
            id
        );

    public Command Set(string description, string example, Argument fields, Func<ParseResult, JsonObject> bodyOf) =>
        Verb.Of(
            "set",
            description,
            example,
            async parsed => api.PrintObject(parsed, await SendAsync(parsed, HttpMethod.Patch, bodyOf(parsed))),
            id,
            fields
        );

    public Command Remove(string description, string example) =>
        Verb.Of(
            "remove",
            description,
            example,
            async parsed => parsed.Print(api.Json, await SendAsync(parsed, HttpMethod.Delete), "Removed."),
            id
        );

    private Task<JsonNode> SendAsync(ParseResult parsed, HttpMethod method, JsonObject? body = null) =>
        api.SendAsync(parsed, method, parsed.PathOf(list, id), body);
}
