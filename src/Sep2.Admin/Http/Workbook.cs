using SpreadCheetah;
using SpreadCheetah.Worksheets;

namespace Sep2.Admin;

/// <summary>An export as an xlsx file. Unlike CSV, it tells Excel what is text, whatever the language of the machine.</summary>
internal static class Workbook
{
    public const string MediaType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

    /// <summary>Excel's limit, less the header. Further rows go on further sheets.</summary>
    private const int RowsPerSheet = 1_048_575;

    public static async Task<IResult> FileAsync<T>(
        string name,
        IAsyncEnumerable<T> rows,
        (string Name, Func<T, object?> Of)[] columns,
        CancellationToken cancel
    )
    {
        // A ZIP archive is finished with blocking writes, which a response does not take.
        var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        try
        {
            await WriteAsync(file, Path.GetFileNameWithoutExtension(name), rows, columns, cancel);
            file.Position = 0;
            return Results.File(file, MediaType, name);
        }
        catch
        {
            await file.DisposeAsync();
            throw;
        }
    }

    private static async Task WriteAsync<T>(
        Stream file,
        string title,
        IAsyncEnumerable<T> rows,
        (string Name, Func<T, object?> Of)[] columns,
        CancellationToken cancel
    )
    {
        await using var book = await Spreadsheet.CreateNewAsync(file, options: null, cancel);
        async Task StartSheetAsync(string name)
        {
            await book.StartWorksheetAsync(name, new WorksheetOptions { FrozenRows = 1 }, cancel);
            await book.AddRowAsync(Array.ConvertAll(columns, column => new DataCell(column.Name)), cancel);
        }

        await StartSheetAsync(title);
        var written = 0L;
        await foreach (var row in rows.WithCancellation(cancel))
        {
            cancel.ThrowIfCancellationRequested();
            if (written > 0 && written % RowsPerSheet == 0)
            {
                await StartSheetAsync($"{title} {(written / RowsPerSheet) + 1}");
            }

            await book.AddRowAsync(Array.ConvertAll(columns, column => CellOf(column.Of(row))), cancel);
            written++;
        }

        await book.FinishAsync(cancel);
    }

    // A spreadsheet's dates have no zone, so a time stays text.
    private static DataCell CellOf(object? value) =>
        value switch
        {
            null or "" => default,
            double number => new(number),
            decimal number => new(number),
            int number => new(number),
            long number => new(number),
            _ => new(Csv.TextOf(value)),
        };
}
