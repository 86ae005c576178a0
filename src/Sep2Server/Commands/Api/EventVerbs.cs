using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

/// <summary>The options and the commands that load controls and text messages have in common.</summary>
/// <param name="command">The name of their command, for the examples.</param>
/// <param name="path">Their list in the API.</param>
internal sealed class EventVerbs(ApiOptions api, string command, string path, string noun)
{
    private readonly Argument<string> _id = new("ID");
    private readonly Option<string> _ownId = Verb.Text("--id", "ID", "An id of your own, which makes a retry safe.");
    private readonly Option<string> _device = Verb.Text("--device", "ID", "Only this device.");
    private readonly Option<string> _start = Verb.Text("--start", "TIME", "RFC 3339. The default is now.");
    private readonly Option<string> _status = Verb.Text("--status", "STATUS", "scheduled, active, ended or cancelled.");
    private readonly Option<long> _seconds = new("--seconds")
    {
        HelpName = "N",
        Description = "How long it lasts.",
        Required = true,
    };

    /// <param name="fieldsOf">Gives the fields that are particular to the kind.</param>
    public Command Send(string example, Func<ParseResult, JsonObject> fieldsOf, params Symbol[] symbols)
    {
        Task<JsonNode> SendAsync(ParseResult parsed)
        {
            var body = fieldsOf(parsed);
            body["id"] = parsed.GetValue(_ownId);
            body["device"] = parsed.GetValue(_device);
            body["start"] = parsed.GetValue(_start);
            body["durationSeconds"] = parsed.GetValue(_seconds);
            return api.SendAsync(parsed, HttpMethod.Post, path, body);
        }

        return Verb.Of(
            "send",
            $"Send a {noun}.",
            example,
            async parsed => api.PrintObject(parsed, await SendAsync(parsed)),
            [.. symbols, _device, _start, _seconds, _ownId]
        );
    }

    public Command List(params string[] columns) =>
        Verb.Of(
            "list",
            $"List {noun}s.",
            $"sep2 {command} list --status active",
            async parsed =>
                api.PrintList(
                    parsed,
                    await api.ListAsync(
                        parsed,
                        path,
                        ("device", parsed.GetValue(_device)),
                        ("status", parsed.GetValue(_status))
                    ),
                    $"No {noun} matches. Send one with 'sep2 {command} send'.",
                    ["id", "group", "device", "start", "end", "status", .. columns]
                ),
            _device,
            _status
        );

    public Command Show() => new RecordVerbs(api, path, _id).Show($"Show a {noun}.", $"sep2 {command} show peak-1");

    public Command Deliveries(params string[] columns) =>
        Verb.Of(
            "deliveries",
            $"Show what each device did with a {noun}.",
            $"sep2 {command} deliveries peak-1",
            async parsed =>
                api.PrintList(
                    parsed,
                    await api.ListAsync(parsed, $"{parsed.PathOf(path, _id)}/deliveries"),
                    "It reaches no device.",
                    ["device", "state", "time", .. columns, "reason"]
                ),
            _id
        );

    public Command Cancel() =>
        Verb.Of(
            "cancel",
            $"Cancel a {noun}.",
            $"sep2 {command} cancel peak-1",
            async parsed =>
                api.PrintObject(
                    parsed,
                    await api.SendAsync(parsed, HttpMethod.Post, $"{parsed.PathOf(path, _id)}/cancel")
                ),
            _id
        );
}
