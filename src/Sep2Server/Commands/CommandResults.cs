using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class CommandResults
{
    public static readonly JsonSerializerOptions OneLine = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    private static readonly JsonSerializerOptions Indented = new(OneLine) { WriteIndented = true };

    /// <summary>Prints <paramref name="result"/> where <c>--json</c> was given, and otherwise the lines.</summary>
    public static void Print(
        this ParseResult parsed,
        Option<bool> json,
        object result,
        params IEnumerable<string> lines
    ) =>
        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(json) ? JsonSerializer.Serialize(result, Indented) : string.Join(Environment.NewLine, lines)
        );

    /// <summary>Lines up the cells. They may hold a stranger's text, which must not steer the terminal.</summary>
    public static IEnumerable<string> Columns(IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => Array.ConvertAll(row, cell => PeerText.Printable(cell, int.MaxValue))).ToList();
        var widths = cells.FirstOrDefault()?.Select((_, column) => cells.Max(row => row[column].Length)).ToList();
        return cells.Select(row =>
            string.Join("  ", row.Select((cell, column) => cell.PadRight(widths![column]))).TrimEnd()
        );
    }
}
