using System.Text.Json;
using System.Text.RegularExpressions;
using Sep2.Admin;
using Sep2.Fleet;

namespace Sep2Server.Tests.ControlRoom;

public sealed partial class LanguageTests
{
    private static readonly string Folder = Repository.PathOf("src/Sep2.Admin/Console");

    private static readonly HashSet<string> Texts =
    [
        .. SourcesIn(Folder)
            .SelectMany(source => TextLiteral().Matches(source))
            .Select(match => Regex.Unescape(match.Groups[1].Value)),
    ];

    [Fact]
    public void Every_text_has_a_translation_and_every_translation_a_text()
    {
        Assert.Equal("", string.Join('\n', Texts.Except(Language.German.Texts.Keys)));
        Assert.Equal("", string.Join('\n', Language.German.Texts.Keys.Except(Texts).Except(Catalogue("words").Keys)));
    }

    [Fact]
    public void A_text_has_one_translation_with_the_same_placeholders_and_columns()
    {
        var all = Directory
            .GetFiles(Path.Combine(Folder, "German"))
            .SelectMany(file => Catalogue(Path.GetFileNameWithoutExtension(file)))
            .ToList();
        Assert.Empty(
            all.Distinct().CountBy(text => text.Key).Where(count => count.Value > 1).Select(count => count.Key)
        );
        Assert.DoesNotContain(all, text => PlaceholdersOf(text.Key) != PlaceholdersOf(text.Value));

        var columns = SourcesIn(Folder)
            .SelectMany(source => ColumnsLiteral().Matches(source))
            .Select(match => match.Groups[1].Value)
            .ToList();
        Assert.NotEmpty(columns);
        Assert.DoesNotContain(columns, text =>
            text.Split(", ").Length != Language.German.Texts[text].Split(", ").Length
        );
    }

    [Fact]
    public void Every_state_and_mode_has_a_name_in_both_languages()
    {
        Type[] shown =
        [
            typeof(ControlStatus),
            typeof(ScheduleStatus),
            typeof(DeliveryState),
            typeof(Verdict),
            typeof(VerdictReason),
            typeof(Quality),
            typeof(Sep2.Fleet.TestResult),
            typeof(Role),
            typeof(DeviceState),
            typeof(WebhookState),
            typeof(VtnState),
            typeof(VtnEventState),
            typeof(PriceKind),
            typeof(FileKind),
            typeof(FileState),
            typeof(ReservationStatus),
            typeof(DeviceCategory),
            typeof(ApplianceSignal),
            typeof(MessagePriority),
            typeof(Distribution),
        ];
        Assert.Empty(shown.SelectMany(ApiJson.NamesOf).Select(Wording.EnglishWords).Except(Language.German.Texts.Keys));
        Assert.DoesNotContain(Mode.All, mode => ModeWording.Label(mode) == mode.Name);
    }

    [Fact]
    public void Every_translated_message_is_still_one_that_the_server_gives()
    {
        var sources = string.Concat(
            SourcesIn(Repository.PathOf("src")).Concat(TestSequences.All.Select(sequence => sequence.Description))
        );

        // The server puts many messages together from parts, so only some words in a row can be found.
        static string BeginningOf(string message) =>
            string.Join(
                ' ',
                Placeholder().Split(message).MaxBy(part => part.Length)!.Trim(' ', '.', '\'').Split(' ').Take(5)
            );
        Assert.Empty(
            Language
                .German.Messages.Keys.Where(message =>
                    !sources.Contains(BeginningOf(message), StringComparison.Ordinal)
                )
                .ToList()
        );
    }

    [Fact]
    public Task The_scripts_pass_a_strict_check_of_their_types() =>
        NodeFolder.RunAsync(
            NodeFolder.PathOf("node_modules/typescript/bin/tsc"),
            "--strict",
            "--project",
            NodeFolder.PathOf("console")
        );

    private static IEnumerable<string> SourcesIn(string folder) =>
        Directory
            .EnumerateFiles(folder, "*", SearchOption.AllDirectories)
            .Where(path =>
                Path.GetExtension(path) is ".cs" or ".razor" or ".js"
                && !path.EndsWith(".min.js", StringComparison.Ordinal)
            )
            .Select(File.ReadAllText);

    private static Dictionary<string, string> Catalogue(string name) =>
        JsonSerializer.Deserialize<Dictionary<string, string>>(
            File.ReadAllText(Path.Combine(Folder, "German", $"{name}.json"))
        )!;

    private static string PlaceholdersOf(string text) =>
        string.Concat(Placeholder().Matches(text).Select(match => match.Value).Order());

    [GeneratedRegex("""\b[Tt]\(\s*"((?:[^"\\]|\\.)*)["]""")]
    private static partial Regex TextLiteral();

    [GeneratedRegex("""Columns="@T\("([^"]*)["]""")]
    private static partial Regex ColumnsLiteral();

    [GeneratedRegex(@"\{\d[^}]*\}")]
    private static partial Regex Placeholder();
}
