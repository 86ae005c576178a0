using System.Globalization;

namespace Sep2.Admin;

/// <param name="Name">As the API calls it.</param>
/// <param name="Spellings">Other names, in lower case and without anything but letters and digits.</param>
/// <param name="Units">Whether a header may end in a unit, which then scales the values.</param>
internal sealed record Column(string Name, string[] Spellings, bool Units = false);

/// <param name="Column">Its letter and its header, as the file has them.</param>
internal sealed record CellProblem(int Row, string? Column, string Detail);

/// <summary>A sheet's rows below its header, by column name. It gathers what is wrong with them.</summary>
internal sealed class Table
{
    /// <summary>Of a header, a number or a date. Patterns never see anything longer.</summary>
    public const int MaxValueLength = 100;

    /// <summary>A column that repeats the unit of a row's powers.</summary>
    public static readonly Column Unit = new("unit", ["units", "uom", "einheit"]);

    private static readonly (string Suffix, decimal Scale)[] Units =
    [
        ("w", 1),
        ("watt", 1),
        ("watts", 1),
        ("kw", 1000),
        ("kwp", 1000),
        ("mw", 1_000_000),
    ];

    private readonly Dictionary<string, (int Index, string Label, decimal Scale)> _columns = [];

    public Table(byte[] file, string? encoding, Column[] known)
    {
        var spellings = Spellings(known);
        (Column Column, decimal? Scale)? Match(string header) =>
            header.Length <= MaxValueLength && spellings.TryGetValue(Plain(header), out var found) ? found : null;
        var sheet = SheetReader.Read(file, encoding, header => Match(header) is not null);
        var header = sheet
            .Rows.Take(SheetReader.HeaderWithin)
            .Select(row => (Row: row, Known: row.Cells.OfType<string>().Count(cell => Match(cell) is not null)))
            .Where(guess => guess.Known > 0)
            .DefaultIfEmpty()
            .MaxBy(guess => guess.Known)
            .Row
            ?? throw new FleetException(
                Refusal.Invalid,
                null,
                $"The file has no header in its first {SheetReader.HeaderWithin} rows. It needs a row with names such as {string.Join(", ", known.Take(6).Select(column => column.Name))}."
            );
        (Separator, Rows, Notes) = (
            sheet.Separator,
            sheet.Rows.FindAll(row => row.Number > header.Number),
            [.. new[] { sheet.Note }.OfType<string>()]
        );
        if (Rows.Count > SheetReader.MaxRows)
        {
            throw SheetReader.TooManyRows();
        }

        foreach (var (index, cell) in header.Cells.Index().Where(cell => cell.Item is not null))
        {
            var label = $"{Letter(index)} ({Short($"{cell}")})";
            if (Match($"{cell}") is not var (column, scale))
            {
                Notes.Add($"Column {label} is unknown, and was left out.");
            }
            else if (!_columns.TryAdd(column.Name, (index, label, scale ?? 1)))
            {
                Problems.Add(
                    new(header.Number, label, $"Column {_columns[column.Name].Label} already gives {column.Name}.")
                );
            }
            else if (scale is null)
            {
                Notes.Add($"Column {label} names no unit, so it was read as watts.");
            }
        }

        // A decimal comma in a file that is split at commas shifts the rest of its row.
        Problems.AddRange(
            Rows.Where(row => Separator is not null && row.Cells.Length > header.Cells.Length)
                .Select(row => new CellProblem(
                    row.Number,
                    null,
                    "The row has more cells than the header. Put quotes around text that holds the separator."
                ))
        );
    }

    public char? Separator { get; }

    public List<Row> Rows { get; }

    public List<string> Notes { get; }

    public List<CellProblem> Problems { get; } = [];

    public static string Short(string text) => text.Length > 60 ? $"{text[..60]}…" : text;

    /// <summary>The text of a number or a date.</summary>
    public static string Bounded(string text) =>
        text.Length <= MaxValueLength
            ? text
            : throw new FormatException($"A number or a date has at most {MaxValueLength} characters.");

    /// <returns>0 where it is no unit of power.</returns>
    public static decimal ScaleOfUnit(string text) => Array.Find(Units, unit => unit.Suffix == Plain(text)).Scale;

    public bool Has(string column) => _columns.ContainsKey(column);

    public decimal ScaleOf(string column) => _columns[column].Scale;

    public object? Cell(Row row, string column) =>
        _columns.TryGetValue(column, out var found) ? row.Cells.ElementAtOrDefault(found.Index) : null;

    public IEnumerable<string> Texts(params string[] columns) =>
        Rows.SelectMany(row => columns.Select(column => Cell(row, column))).OfType<string>();

    public void Fault(Row row, string? column, string detail) =>
        Problems.Add(
            new(
                row.Number,
                column is not null && _columns.TryGetValue(column, out var found) ? found.Label : column,
                detail
            )
        );

    /// <summary>Each of these columns that the table has must be filled in the row.</summary>
    public void RequireCells(Row row, params string[] columns)
    {
        foreach (var column in columns.Where(column => Has(column) && Cell(row, column) is null))
        {
            Fault(row, column, "The cell is empty. A missing value is never taken as zero.");
        }
    }

    /// <summary>The row's <see cref="Unit"/>, if it has one, must be that in the header of each column.</summary>
    public void CheckUnit(Row row, params string[] columns)
    {
        if (Cell(row, Unit.Name) is { } unit && columns.Any(column => ScaleOf(column) != ScaleOfUnit($"{unit}")))
        {
            Fault(
                row,
                Unit.Name,
                "This is not the unit in the header of the values. Name it there, as in 'power (kW)'. It is W, kW or MW."
            );
        }
    }

    /// <returns>The default where the cell is empty, or wrong.</returns>
    public T? Read<T>(Row row, string column, Func<object, T> parse)
    {
        try
        {
            return Cell(row, column) is { } cell ? parse(cell) : default;
        }
        catch (Exception wrong) when (wrong is FormatException or FleetException)
        {
            Fault(row, column, wrong.Message);
            return default;
        }
    }

    /// <returns>The scale is null for a power without a unit.</returns>
    private static Dictionary<string, (Column, decimal?)> Spellings(Column[] known) =>
        known
            .SelectMany(column =>
                column
                    .Spellings.Select(spelling =>
                        (Text: spelling, Column: column, Scale: column.Units ? null : (decimal?)1)
                    )
                    .Prepend((Plain(column.Name), column, 1))
            )
            .SelectMany(bare =>
                Units
                    .Where(_ => bare.Column.Units)
                    .SelectMany(unit =>
                        new[] { unit.Suffix, $"in{unit.Suffix}" }.Select(suffix =>
                            bare with
                            {
                                Text = bare.Text + suffix,
                                Scale = unit.Scale,
                            }
                        )
                    )
                    .Prepend(bare)
            )
            .Where(spelling => spelling.Text.Length > 0)
            .DistinctBy(spelling => spelling.Text)
            .ToDictionary(spelling => spelling.Text, spelling => (spelling.Column, spelling.Scale));

    // Without their sign, 'power (%)' and 'value (€)' would pass for watts.
    private static string Plain(string header) =>
        string.Concat(
                header.Where(character =>
                    char.IsLetterOrDigit(character)
                    || character is '%' or '‰'
                    || char.GetUnicodeCategory(character) == UnicodeCategory.CurrencySymbol
                )
            )
            .ToLowerInvariant();

    private static string Letter(int index) =>
        $"{(index < 26 ? "" : Letter((index / 26) - 1))}{(char)('A' + (index % 26))}";
}
