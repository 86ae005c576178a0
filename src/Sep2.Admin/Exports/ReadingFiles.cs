using System.Collections.Concurrent;
using System.IO.Pipelines;
using Parquet;
using Parquet.Schema;

namespace Sep2.Admin;

/// <summary>The columns of an export of readings, in both of its formats.</summary>
internal static class ReadingFiles
{
    public const string ParquetMediaType = "application/vnd.apache.parquet";
    private const int RowsPerGroup = 100_000;

    private static readonly ConcurrentDictionary<Enum, string> Names = new();

    private static readonly ExportColumn[] Columns =
    [
        TextColumn("device", row => row.Device),
        ValueColumn(
            new DateTimeDataField("time", DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Millis),
            row => row.Reading.Time.UtcDateTime
        ) with
        {
            Cell = row => row.Reading.Time,
        },
        ChoiceColumn("quantity", row => row.Reading.Quantity),
        new(
            new DataField<double?>("value"),
            row => row.Reading.Value,
            (group, field, rows) =>
                group.WriteAsync<double>(field, rows.Select(row => row.Reading.Value).ToArray().AsMemory())
        ),
        ChoiceColumn("quality", row => row.Reading.Quality),
        ValueColumn(new DataField<double>("durationSeconds"), row => row.Reading.DurationSeconds),
        ChoiceColumn("point", row => row.Reading.Point),
        ChoiceColumn("phase", row => row.Reading.Phase),
        ChoiceColumn("statistic", row => row.Reading.Statistic),
        ChoiceColumn("direction", row => row.Reading.Direction),
        ChoiceColumn("accumulation", row => row.Reading.Accumulation),
    ];

    public static IResult AsCsv(IAsyncEnumerable<ExportRow> rows) =>
        Csv.File("readings.csv", rows, [.. Columns.Select(column => (column.Field.Name, column.Cell))]);

    public static IResult AsParquet(IAsyncEnumerable<ExportRow> rows) =>
        Results.Stream(body => WriteParquetAsync(rows, body), ParquetMediaType, "readings.parquet");

    // The library also writes synchronously, which a response refuses, so each row group passes through a buffer.
    private static async Task WriteParquetAsync(IAsyncEnumerable<ExportRow> rows, Stream body)
    {
        var buffer = new Pipe(new(pauseWriterThreshold: 0));
        var schema = new ParquetSchema(Columns.Select(Field (column) => column.Field));

        // Disposing the writer adds the footer. After a failure the footer stays in the buffer, so no reader opens the file.
        await using (var writer = await ParquetWriter.CreateAsync(schema, buffer.Writer.AsStream()))
        {
            await foreach (var chunk in rows.Chunk(RowsPerGroup))
            {
                using (var group = writer.CreateRowGroup())
                {
                    foreach (var column in Columns)
                    {
                        await column.WriteAsync(group, column.Field, chunk);
                    }
                }

                await DrainAsync(buffer.Reader, body);
            }
        }

        await DrainAsync(buffer.Reader, body);
    }

    private static async Task DrainAsync(PipeReader buffer, Stream body)
    {
        if (buffer.TryRead(out var written))
        {
            foreach (var part in written.Buffer)
            {
                await body.WriteAsync(part);
            }

            buffer.AdvanceTo(written.Buffer.End);
        }
    }

    private static ExportColumn TextColumn(string name, Func<ExportRow, string?> textOf) =>
        new(new DataField<string>(name), textOf, (group, field, rows) =>
            group.WriteAsync(field, Array.ConvertAll(rows, row => textOf(row)))
        );

    private static ExportColumn ChoiceColumn(string name, Func<ExportRow, Enum?> choiceOf) =>
        TextColumn(name, row => choiceOf(row) is { } choice ? Names.GetOrAdd(choice, ApiJson.NameOf) : null);

    private static ExportColumn ValueColumn<T>(DataField field, Func<ExportRow, T> valueOf)
        where T : struct =>
        new(
            field,
            row => valueOf(row),
            (group, _, rows) => group.WriteAsync<T>(field, new ReadOnlyMemory<T>([.. rows.Select(valueOf)]))
        );

    /// <param name="Cell">Gives the value for CSV.</param>
    /// <param name="WriteAsync">Writes the column into a row group of Parquet.</param>
    private sealed record ExportColumn(
        DataField Field,
        Func<ExportRow, object?> Cell,
        Func<ParquetRowGroupWriter, DataField, ExportRow[], Task> WriteAsync
    );
}
