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
    ) => new Download<T>(name, rows, columns);

    /// <param name="cancel">A response takes writes without complaint after its reader has left, so only this ends the work.</param>
    public static async Task WriteAsync<T>(
        Stream body,
        IAsyncEnumerable<T> rows,
        (string Name, Func<T, object?> Of)[] columns,
        CancellationToken cancel
    )
    {
        await using var writer = new StreamWriter(body, bufferSize: BufferedCharacters, leaveOpen: true)
        {
            NewLine = "\r\n",
        };
        await writer.WriteLineAsync(string.Join(',', columns.Select(column => column.Name)));
        var line = new StringBuilder();
        await foreach (var row in rows.WithCancellation(cancel))
        {
            cancel.ThrowIfCancellationRequested();
            line.Clear();
            foreach (var column in columns)
            {
                line.Append(Cell(column.Of(row))).Append(',');
            }

            line.Length--;
            await writer.WriteLineAsync(line, cancel);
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

    private sealed class Download<T>(
        string name,
        IAsyncEnumerable<T> rows,
        (string Name, Func<T, object?> Of)[] columns
    ) : IResult
    {
        public Task ExecuteAsync(HttpContext http) =>
            Results
                .Stream(body => WriteAsync(body, rows, columns, http.RequestAborted), "text/csv; charset=utf-8", name)
                .ExecuteAsync(http);
    }
}
