using System.Globalization;
using System.Text;

namespace Sep2.Admin;

internal static class Csv
{
    // Each full buffer is one write to the socket.
    private const int BufferedCharacters = 16 * 1024;

    /// <summary>An RFC 4180 file in UTF-8, written as its rows arrive.</summary>
    public static IResult File<T>(
        string name,
        IAsyncEnumerable<T> rows,
        params (string Name, Func<T, object?> Of)[] columns
    ) => Results.Stream(body => WriteAsync(body, rows, columns), "text/csv; charset=utf-8", name);

    public static async Task WriteAsync<T>(
        Stream body,
        IAsyncEnumerable<T> rows,
        (string Name, Func<T, object?> Of)[] columns
    )
    {
        await using var writer = new StreamWriter(body, bufferSize: BufferedCharacters, leaveOpen: true)
        {
            NewLine = "\r\n",
        };
        await writer.WriteLineAsync(string.Join(',', columns.Select(column => column.Name)));
        var line = new StringBuilder();
        await foreach (var row in rows)
        {
            line.Clear();
            foreach (var column in columns)
            {
                line.Append(Cell(column.Of(row))).Append(',');
            }

            line.Length--;
            await writer.WriteLineAsync(line);
        }
    }

    /// <summary>A value as every export spells it.</summary>
    public static string TextOf(object? value) =>
        value switch
        {
            DateTimeOffset time => time.Rfc3339(),
            Enum choice => ApiJson.NameOf(choice),
            IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
            _ => $"{value}",
        };

    private static string Cell(object? value) => value is IFormattable ? TextOf(value) : Quoted(TextOf(value));

    // A spreadsheet would run text that starts like a formula, and some split at semicolons.
    private static string Quoted(string text) =>
        (text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text) is var safe
        && safe.AsSpan().ContainsAny(",;\"\r\n")
            ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : safe;
}
