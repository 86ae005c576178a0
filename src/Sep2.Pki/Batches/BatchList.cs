using System.Text.RegularExpressions;
using Microsoft.VisualBasic.FileIO;

namespace Sep2.Pki;

/// <param name="Id">Names the files, and the device in the fleet.</param>
/// <param name="Serial">The hardware serial number, which goes into the certificate.</param>
public sealed record BatchRow(string Id, string Serial, Pin? Pin);

/// <summary>Reads a batch's CSV file as spreadsheets save it. Other columns and a title are left out, with a note.</summary>
public static partial class BatchList
{
    private const int MaxRowLength = 65_536;

    private static readonly string[] Separators = [",", ";", "\t", "|"];
    private static readonly string[] IdNames = ["id", "deviceid"];
    private static readonly string[] PinNames = ["pin", "registrationpin"];
    private static readonly string[] SerialNames = ["serial", "serialnumber", "serialno", "hardwareserialnumber"];

    public static IReadOnlyList<BatchRow> Load(string path, Action<string>? note = null) =>
        PkiFile.Read(path, "CSV", bytes => Parse(Pem.Decode(bytes), note), maxMebibytes: 64);

    /// <exception cref="PkiException">It names the first wrong line.</exception>
    public static IReadOnlyList<BatchRow> Parse(string text, Action<string>? note = null)
    {
        var lines = text.ReplaceLineEndings("\n").Split('\n');

        // The header is the line with the most known columns, under whichever separator shows them.
        var (start, separator, header) = lines
            .Take(20)
            .SelectMany(
                (line, index) =>
                    Separators.Select(mark =>
                        (Index: index, Mark: mark, Names: line.Split(mark).Select(NameOf).ToList())
                    )
            )
            .MaxBy(guess =>
                guess.Names.Count(name =>
                    PinNames.Contains(name) || IdNames.Contains(name) || SerialNames.Contains(name)
                )
            );
        var (id, serial, pin) = (
            header.FindIndex(IdNames.Contains),
            header.FindIndex(SerialNames.Contains),
            header.FindIndex(PinNames.Contains)
        );
        if (id < 0 && serial < 0)
        {
            throw new PkiException(
                "The list has no column 'id' or 'serial'. Start it with a line such as 'id,serial,pin'."
            );
        }

        var reader = new RowReader(string.Join('\n', lines.Skip(start + 1)));
        using var parser = new TextFieldParser(reader) { Delimiters = [separator] };
        var (rows, taken) = (new List<BatchRow>(), new HashSet<string>(StringComparer.OrdinalIgnoreCase));
        var unread = new SortedSet<int>();
        while (parser.LineNumber is > 0 and var next)
        {
            try
            {
                reader.Taken = 0;
                var cells = Array.ConvertAll(parser.ReadFields() ?? [], cell => cell.Trim());
                unread.UnionWith(
                    Enumerable
                        .Range(0, cells.Length)
                        .Where(column => cells[column].Length > 0)
                        .Except([id, serial, pin])
                );
                if (cells.Any(cell => cell.Length > 0))
                {
                    rows.Add(RowOf(Cell(id) ?? Cell(serial) ?? "", Cell(serial), Cell(pin), taken));
                }

                string? Cell(int column) =>
                    cells.ElementAtOrDefault(column) is { Length: > 0 } cell
                    && !SpreadsheetText.IsMissing(cell, isText: column != pin)
                        ? cell
                        : null;
            }
            catch (InvalidDataException)
            {
                throw new PkiException(
                    $"Line {next + start + 1} of the list: A quote is not closed, or the row has more than {MaxRowLength} characters. Nothing was issued."
                );
            }
            catch (Exception e) when (e is PkiException or FormatException or MalformedLineException)
            {
                // The parser has moved past the row, and gives -1 at the end.
                var lastRead =
                    parser.LineNumber > 0
                        ? parser.LineNumber + start
                        : Array.FindLastIndex(lines, last => last.Length > 0) + 1;
                var line = e is MalformedLineException quotes ? quotes.LineNumber + start + 1 : lastRead;
                throw new PkiException(
                    $"Line {line} of the list: {(e is MalformedLineException ? "A quote is not closed." : e.Message)} Nothing was issued.",
                    e
                );
            }
        }

        var titles = lines[start].Split(separator);
        string[] notes =
        [
            .. lines
                .Take(start)
                .Index()
                .Where(line => line.Item.Any(char.IsLetterOrDigit))
                .Select(line => $"Line {line.Index + 1} is above the header, and was left out."),
            .. unread.Select(column =>
                $"Column {column + 1} ('{PeerText.Printable(titles.ElementAtOrDefault(column) ?? "", 64)}') was left out."
            ),
        ];
        Array.ForEach(notes, text => note?.Invoke(text));
        return rows.Count > 0
            ? WithWholeNumbers(rows, note)
            : throw new PkiException("The list has no rows below its header. Add one for each device.");
    }

    // A serial number goes into the certificate for good, so it must not keep the '.0' that a data frame has added.
    private static List<BatchRow> WithWholeNumbers(List<BatchRow> rows, Action<string>? note)
    {
        var floatIds = SpreadsheetText.AreAllFloats(rows.Select(row => row.Id));
        var floatSerials = SpreadsheetText.AreAllFloats(rows.Select(row => row.Serial));
        if (floatIds || floatSerials)
        {
            note?.Invoke($"Numbers such as {(floatIds ? rows[0].Id : rows[0].Serial)} were read without the '.0'.");
        }

        return rows.ConvertAll(row =>
            row with
            {
                Id = floatIds ? SpreadsheetText.DigitsOf(row.Id)! : row.Id,
                Serial = floatSerials ? SpreadsheetText.DigitsOf(row.Serial)! : row.Serial,
            }
        );
    }

    [GeneratedRegex(@"\([^()]*\)|\[[^\[\]]*\]")]
    private static partial Regex Remark();

    private static string NameOf(string cell) =>
        string.Concat(Remark().Replace(cell, "").Where(char.IsAsciiLetter)).ToLowerInvariant();

    private static BatchRow RowOf(string id, string? serial, string? pin, HashSet<string> taken)
    {
        var row = new BatchRow(id, serial ?? id, pin is null ? null : Pin.Parse(SpreadsheetText.DigitsOf(pin) ?? pin));
        foreach (var (column, value) in new[] { ("id", row.Id), ("serial", row.Serial) })
        {
            if (value.Contains("E+", StringComparison.OrdinalIgnoreCase))
            {
                throw new FormatException(
                    $"A spreadsheet has turned the {column} into the number {PeerText.Printable(value, 64)}. Format the column as text, and enter it again."
                );
            }

            CertificateIssuer.CheckName(value);
            if (!taken.Add($"{column} {value}"))
            {
                throw new FormatException($"The {column} '{value}' is there twice. Give each device its own.");
            }
        }

        return row;
    }

    /// <summary>The parser copies a row again for each of its lines, so one open quote in a long list would take minutes.</summary>
    private sealed class RowReader(string text) : StringReader(text)
    {
        public int Taken { get; set; }

        public override int Read(char[] buffer, int index, int count)
        {
            Taken += count = base.Read(buffer, index, count);
            return Taken - count > MaxRowLength ? throw new InvalidDataException() : count;
        }
    }
}
