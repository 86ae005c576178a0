using System.CommandLine;

namespace Sep2Server.Commands;

/// <summary>The commands for EPRI's Common File Format, which a group and a device both have.</summary>
/// <param name="noun">The command that they are under.</param>
internal sealed class SettingsFileCommands(ApiOptions api, string noun, string exampleId)
{
    private const string CommentRow = "COMMENT,";

    private readonly Argument<string> _id = new("ID");

    public Command Import() =>
        FileImport.Create(
            api,
            "import-settings",
            $"Put grid code settings in EPRI's Common File Format into the {noun}'s default.",
            $"sep2 {noun} import-settings {exampleId} settings.csv --dry-run",
            parsed => $"{PathOf(parsed)}/import",
            [_id]
        );

    public Command Export() =>
        Verb.Of(
            "export-settings",
            $"Print the defaults that apply to the {noun}, in EPRI's Common File Format.",
            $"sep2 {noun} export-settings {exampleId}",
            async parsed =>
            {
                var file = $"{await api.SendAsync(parsed, HttpMethod.Get, $"{PathOf(parsed)}.csv")}";
                await parsed.InvocationConfiguration.Output.WriteAsync(file);

                // The comment says what was left out, and the output usually goes to a file unseen.
                if (
                    Array.Find(file.Split("\r\n"), row => row.StartsWith(CommentRow, StringComparison.Ordinal)) is
                    { } comment
                )
                {
                    await parsed.InvocationConfiguration.Error.WriteLineAsync(comment[CommentRow.Length..].Trim('"'));
                }
            },
            _id
        );

    private string PathOf(ParseResult parsed) => $"{parsed.PathOf($"{noun}s", _id)}/settings";
}
