using System.CommandLine;
using System.Security.Cryptography;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

internal sealed class FileCommand
{
    private static readonly string[] TextFields = ["mfModel", "mfVer", "mfHwVer"];

    private readonly ApiOptions _api = new();
    private readonly Argument<string> _id = new("ID");
    private readonly Argument<string> _content = new("FILE") { Description = "What the devices are to load." };
    private readonly Argument<string[]> _fields = Verb.Pairs("Fields as the API names them.");

    public static Command Create()
    {
        var files = new FileCommand();
        return files._api.Group(
            "file",
            "Offer firmware and configuration files to devices, through a running server's API.",
            files.Verbs()
        );
    }

    private string PathOf(ParseResult parsed) => parsed.PathOf("files", _id);

    // A version such as 2.10 is text, although it reads as a number.
    private JsonObject BodyOf(ParseResult parsed)
    {
        var pairs = parsed.GetRequiredValue(_fields);
        var body = Verb.Fields(pairs);
        foreach (var pair in pairs.Select(pair => pair.Split('=', 2)).Where(pair => TextFields.Contains(pair[0])))
        {
            body[pair[0]] = pair[1];
        }

        return body;
    }

    private IEnumerable<Command> Verbs()
    {
        var one = new RecordVerbs(_api, "files", _id);
        yield return Verb.Of(
            "add",
            "Upload a file for a group or for named devices.",
            "sep2 file add fw-2.1 image.bin type=firmware mfId=32473 mfModel=ESS-50 mfVer=2.1 group=feeder-7",
            AddAsync,
            _id,
            _content,
            _fields
        );
        yield return Verb.Of("list", "List the files.", "sep2 file list", async parsed =>
            _api.PrintList(
                parsed,
                await _api.ListAsync(parsed, "files"),
                "There are no files. Upload one with 'sep2 file add'.",
                "id",
                "type",
                "mfModel",
                "mfVer",
                "size",
                "group",
                "activateTime"
            )
        );
        yield return one.Show("Show a file.", "sep2 file show fw-2.1");
        yield return one.Set(
            "Change a file's devices, or when they activate it.",
            "sep2 file set fw-2.1 activateTime=2030-01-31T02:00:00Z",
            _fields,
            BodyOf
        );
        yield return Verb.Of(
            "deliveries",
            "Show how far each device is with a file.",
            "sep2 file deliveries fw-2.1",
            async parsed =>
                _api.PrintList(
                    parsed,
                    await _api.ListAsync(parsed, $"{PathOf(parsed)}/deliveries"),
                    "The file is for no device. Choose some with 'sep2 file set'.",
                    "device",
                    "state",
                    "loadPct",
                    "since",
                    "failedRequests"
                ),
            _id
        );
        yield return one.Remove("Delete a file and its content.", "sep2 file remove fw-2.1");
    }

    /// <summary>Both steps can be repeated, so the same command finishes an upload that broke off.</summary>
    private async Task AddAsync(ParseResult parsed)
    {
        await using var content = File.OpenRead(parsed.GetRequiredValue(_content));
        var sha256 = Convert.ToHexStringLower(await SHA256.HashDataAsync(content));
        content.Position = 0;
        var body = BodyOf(parsed);
        body["id"] = parsed.GetRequiredValue(_id);
        await _api.SendAsync(parsed, HttpMethod.Post, "files", body);
        var path = $"{PathOf(parsed)}/content?sha256={sha256}";
        _api.PrintObject(parsed, await _api.SendAsync(parsed, HttpMethod.Put, path, new StreamContent(content)));
    }
}
