using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace Sep2.Admin;

/// <param name="Number">As a spreadsheet counts, from 1.</param>
/// <param name="Cells">Text, or from a workbook also numbers, dates, times and truth values. An empty one is null.</param>
/// <param name="IsCut">It has a value beyond the last column that is read.</param>
internal sealed record Row(int Number, object?[] Cells, bool IsCut = false);

/// <param name="Separator">Null for a workbook.</param>
internal sealed record Sheet(List<Row> Rows, char? Separator, string? Note);

/// <summary>Opens a CSV file or a workbook, whatever its encoding and separator.</summary>
internal static class SheetReader
{
    public const int MaxRows = 200_000;
    public const int MaxColumns = 200;
    public const int MaxUnpackedBytes = 256 << 20;
    public const int HeaderWithin = 30;

    /// <summary>Empty ones count, because a few bytes can declare millions of them.</summary>
    public const int MaxCells = 100_000_000;

    // The width of a sheet, which formatting alone can reach.
    private const int MaxEmptyColumns = 16_384;

    // What a row costs, in cells, even where it has none.
    private const int LeastWidth = 20;

    private const string OldFormatNote =
        "In an xls file, a formula that failed is read as an empty cell. Save it as xlsx to have those found.";

    static SheetReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <param name="isColumn">Whether a cell's text names a column. The sheet and the separator that show the most of those are taken.</param>
    public static Sheet Read(byte[] file, string? encoding, Func<string, bool> isColumn)
    {
        int Score(IEnumerable<Row> rows) =>
            rows.Take(HeaderWithin).Select(row => row.Cells.OfType<string>().Count(isColumn)).DefaultIfEmpty().Max();
        if (file is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            return ReadWorkbook(file, Score);
        }

        var (text, note) = Decode(file, encoding);
        var head = text[..Math.Min(text.Length, 16_384)];
        var separator = ",;\t|".MaxBy(mark => Score(RowsOf(head, mark, isGuess: true)));
        var rows = RowsOf(text, separator);

        // An open quote would swallow the rest of the file without a word.
        return
            text.AsSpan().Count('"') % 2 == 1
            && rows.FindLast(row => row.Cells.OfType<string>().Any(cell => cell.AsSpan().ContainsAny('\r', '\n')))
                is { } open
            ? throw Refuse(null, $"A quote in row {open.Number} is never closed.")
            : new(rows, separator, note);
    }

    public static FleetException TooManyRows() => Refuse(null, $"A file has at most {MaxRows} rows. Split it.");

    private static FleetException Refuse(string? field, string cause) => new(Refusal.Invalid, field, cause);

    private static Sheet ReadWorkbook(byte[] file, Func<List<Row>, int> score)
    {
        try
        {
            using var zip = file[0] == 0x50 ? new ZipArchive(new MemoryStream(file)) : null;
            if (zip?.Entries.Sum(MostBytesOf) > MaxUnpackedBytes)
            {
                throw Refuse(
                    null,
                    $"The workbook unpacks to more than the limit of {MaxUnpackedBytes >> 20} MiB. Save the sheet as CSV."
                );
            }

            using var reader = ExcelReaderFactory.CreateReader(
                zip is null ? new MemoryStream(file) : WorkbookRepair.Of(zip)
            );
            var (sheets, budget) = (new List<(string Name, bool IsVisible, List<Row> Rows)>(), MaxCells);
            do
            {
                sheets.Add((reader.Name, reader.VisibleState == "visible", RowsOf(reader, ref budget)));
            } while (reader.NextResult());

            // The library also reads hidden sheets, which are often an earlier version of the one that is meant.
            var (name, _, rows) = sheets.MaxBy(sheet =>
                score(sheet.Rows) is var known ? (sheet.IsVisible && known > 0, known) : default
            );
            var others = sheets
                .Where(sheet => sheet.Name != name && sheet.Rows.Count > 0)
                .Select(sheet => $"'{sheet.Name}'")
                .ToList();
            var note =
                $"{(others.Count > 0 ? $"Only the sheet '{name}' was read, and not {string.Join(", ", others)}." : "")} {(zip is null ? OldFormatNote : "")}".Trim();
            return new(rows, null, note.Length > 0 ? note : null);
        }
        catch (Exception damage)
            when (damage
                    is ExcelReaderException
                        or InvalidDataException
                        or XmlException
                        or IOException
                        or ArgumentException
                        or FormatException
                        or InvalidOperationException
                        or OverflowException
                        or IndexOutOfRangeException
                        or NullReferenceException
                        or NotSupportedException
                        or KeyNotFoundException
            )
        {
            throw Refuse(
                null,
                damage is InvalidPasswordException
                    ? "The workbook has a password. Save it without."
                    : "The workbook is damaged, or is not an Excel file. Save it again as xlsx or CSV."
            );
        }
    }

    // The platform ends a packed part at its declared length. A part that is only stored is read whole, whatever it declares.
    private static long MostBytesOf(ZipArchiveEntry part) =>
        Math.Min(Math.Max(part.Length, part.CompressedLength), int.MaxValue);

    private static (string Text, string? Note) Decode(byte[] file, string? name)
    {
        try
        {
            var zeros = file.Take(200)
                .Index()
                .Where(octet => octet.Item == 0)
                .Select(octet => octet.Index % 2)
                .ToList();
            var encoding =
                name is not null
                    ? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : zeros.Count > 2 ? new UnicodeEncoding(bigEndian: zeros[0] == 0, byteOrderMark: false)
                : System.Text.Unicode.Utf8.IsValid(file) ? Encoding.UTF8
                : null;
            using var reader = new StreamReader(
                new MemoryStream(file),
                encoding ?? Encoding.GetEncoding(1252),
                detectEncodingFromByteOrderMarks: true
            );
            var text = reader.ReadToEnd().TrimEnd('\u001A');
            return text.Contains('\0', StringComparison.Ordinal)
                ? throw Refuse(null, "The file is neither text nor an Excel workbook. Save it as CSV or xlsx.")
                : (
                    text,
                    encoding is null && reader.CurrentEncoding.CodePage == 1252
                        ? "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give its encoding."
                        : null
                );
        }
        catch (Exception wrong) when (wrong is ArgumentException or NotSupportedException)
        {
            throw Refuse(
                "encoding",
                wrong is DecoderFallbackException
                    ? "The file is not in that encoding."
                    : "That encoding is unknown. Give one such as windows-1250 or shift_jis."
            );
        }
    }

    private static List<Row> RowsOf(string text, char separator, bool isGuess = false)
    {
        using var reader = ExcelReaderFactory.CreateCsvReader(
            new MemoryStream([.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text)]),
            new() { AutodetectSeparators = [separator] }
        );
        var budget = MaxCells;
        return RowsOf(reader, ref budget, isGuess);
    }

    /// <param name="isGuess">Only the rows that could be the header are read, and a wrong separator is no fault.</param>
    private static List<Row> RowsOf(IExcelDataReader reader, ref int budget, bool isGuess = false)
    {
        var rows = new List<Row>();
        FleetException TooWide() =>
            Refuse(null, $"A file has at most {MaxColumns} columns. Delete those that the import does not need.");
        if (reader.FieldCount > MaxEmptyColumns && !isGuess)
        {
            throw TooWide();
        }

        for (var number = 1; !(isGuess && rows.Count == HeaderWithin) && reader.Read(); number++)
        {
            if ((budget -= Math.Max(reader.FieldCount, LeastWidth)) < 0 && !isGuess)
            {
                throw Refuse(
                    null,
                    $"A file has at most {MaxCells} cells, counting empty ones. Copy the rows into a new file."
                );
            }

            var isCut =
                !isGuess
                && Enumerable
                    .Range(0, reader.FieldCount)
                    .Skip(MaxColumns)
                    .Any(column => CellOf(reader, column) is not null);
            if (isCut && number <= HeaderWithin)
            {
                throw TooWide();
            }

            var cells = Enumerable
                .Range(0, Math.Min(reader.FieldCount, MaxColumns))
                .Select(column => CellOf(reader, column))
                .ToArray();
            var last = Array.FindLastIndex(cells, cell => cell is not null);
            if (last >= 0 || isCut)
            {
                rows.Add(
                    rows.Count < MaxRows + HeaderWithin ? new(number, cells[..(last + 1)], isCut) : throw TooManyRows()
                );
            }
        }

        return rows;
    }

    private static object? CellOf(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            string text => text.Trim().Trim('\uFEFF', '\u200B') is { Length: > 0 } trimmed ? trimmed : null,
            int whole => Units.InFormat(whole, reader.GetNumberFormatString(column)),
            double number => Units.InFormat(number, reader.GetNumberFormatString(column)),
            var value => value,
        };
}
