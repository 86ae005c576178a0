using Sep2.Pki;

namespace Sep2.Admin;

/// <param name="Column">Its letter and its header, as the file has them.</param>
internal sealed record CellProblem(int Row, string? Column, string Detail);

/// <summary>A sheet's rows below its header, by column name. It gathers what is wrong with them.</summary>
internal sealed class Table
{
    /// <summary>Of a header, a number or a date. Patterns never see anything longer.</summary>
    public const int MaxValueLength = 100;

    /// <summary>A column that repeats the unit of a row's powers.</summary>
    public static readonly Column PowerUnit = new("powerUnit", ["unit", "units", "uom", "einheit"], Content.Value);

    private readonly Dictionary<string, PlacedColumn> _columns;

    public Table(byte[] file, string? encoding, Column[] known)
    {
        var headers = new Headers(known);
        var sheet = SheetReader.Read(file, encoding, header => headers.Match(header) is not null);
        var layout = new TableLayout(sheet, headers, known);
        (Separator, Rows, Notes, Problems, _columns) = (
            sheet.Separator,
            layout.Rows,
            layout.Notes,
            layout.Problems,
            layout.Columns
        );
        foreach (var column in _columns.Values)
        {
            EmptyMissingValues(column);
        }
    }

    public char? Separator { get; }

    public List<Row> Rows { get; }

    public List<string> Notes { get; }

    public List<CellProblem> Problems { get; }

    public static string Short(string text) => text.Length > 60 ? $"{text[..60]}…" : text;

    /// <summary>The text of a number or a date.</summary>
    public static string Bounded(string text) =>
        text.Length <= MaxValueLength
            ? text
            : throw new FormatException($"A number or a date has at most {MaxValueLength} characters.");

    /// <summary>The refusal of a file that lacks a column, with what was said about those that it has.</summary>
    public FleetException Lacks(string need) =>
        new(
            Refusal.Invalid,
            null,
            string.Join(
                ' ',
                [
                    need,
                    .. Problems
                        .Where(problem => problem.Column is not null)
                        .Select(problem => $"Column {problem.Column}: {problem.Detail}"),
                    .. Notes,
                ]
            )
        );

    public bool Has(string column) => _columns.ContainsKey(column);

    public string LabelOf(string column) => _columns[column].Label;

    public Heading? HeadingOf(string column) => _columns.GetValueOrDefault(column)?.Heading;

    public Zone? ZoneOf(string column) => HeadingOf(column)?.Zone;

    /// <summary>A cell's number in the API's unit. A cell may repeat the unit of its header, and name no other.</summary>
    public decimal AmountOf(object cell, string column, Numbers numbers)
    {
        var unit = UnitOf(column);
        (object Number, Unit? Unit) written = cell switch
        {
            Measurement shown => (shown.Value, shown.Unit),
            string text when Units.Split(text) is var (number, own) => (number, own),
            _ => (cell, null),
        };

        // The rounding removes what binary arithmetic leaves, as in 4.7999999999999998 kW.
        return written.Unit is null || written.Unit == unit
            ? Numbers.Trimmed(decimal.Round(numbers.Read(written.Number) * (unit?.Scale ?? 1), 9))
            : throw new FormatException(
                $"'{Short($"{cell}")}' is not in the unit of its column. Units go in the header."
            );
    }

    public object? Cell(Row row, string column) =>
        _columns.TryGetValue(column, out var found) ? row.Cells.ElementAtOrDefault(found.Index) : null;

    public void Empty(Row row, string column) => row.Cells[_columns[column].Index] = null;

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

    /// <summary>The row's <see cref="PowerUnit"/>, if it has one, must be that in the header of each column.</summary>
    public void CheckUnit(Row row, params string[] columns)
    {
        if (
            Cell(row, PowerUnit.Name) is { } unit
            && columns.Where(Has).Any(column => UnitOf(column) != Units.Find($"{unit}"))
        )
        {
            Fault(
                row,
                PowerUnit.Name,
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

    private Unit? UnitOf(string column) =>
        _columns[column].Heading is { Column.HasUnit: true } heading
            ? heading.Unit ?? Units.StandardOf(heading.Column.Holds)
            : null;

    private void EmptyMissingValues(PlacedColumn column)
    {
        var isText = column.Heading.Column.Holds == Content.Text;
        var missing = Rows.FindAll(row =>
            row.Cells.ElementAtOrDefault(column.Index) is string text && SpreadsheetText.IsMissing(text, isText)
        );
        if (missing is [var first, ..])
        {
            Notes.Add(
                $"Column {column.Label} marks a missing value in {Wording.Count(missing.Count, "row")}, first as '{first.Cells[column.Index]}' in row {first.Number}. That was read as an empty cell."
            );
            foreach (var row in missing)
            {
                if (column.Heading.Column.IsVital)
                {
                    var detail =
                        $"'{row.Cells[column.Index]}' is no value. Give one, or leave the cell empty for the default.";
                    Problems.Add(new(row.Number, column.Label, detail));
                }

                row.Cells[column.Index] = null;
            }
        }
    }
}
