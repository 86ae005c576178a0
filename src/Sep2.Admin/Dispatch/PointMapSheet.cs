namespace Sep2.Admin;

/// <summary>One row of a station's point map, as it is written. An empty cell is null.</summary>
/// <param name="Number">As a spreadsheet counts, from 1.</param>
public sealed record PointMapRow(int Number, string? Type, string? Index, string Value)
{
    public Id<Device>? Device { get; init; }

    public string? Unit { get; init; }

    public double? Scale { get; init; }

    public double? Deadband { get; init; }

    public int? Class { get; init; }

    public int? Variation { get; init; }

    public int? EventVariation { get; init; }
}

/// <summary>A station's point map in a CSV or xlsx file, read as the API's imports are. What the rows mean is the station's business.</summary>
/// <param name="Rows">Those that have a value, and no problem.</param>
/// <param name="Problems">Each has its row, and its cause with the column.</param>
/// <param name="Notes">What was left out.</param>
public sealed record PointMapSheet(
    IReadOnlyList<PointMapRow> Rows,
    IReadOnlyList<(int Row, string Cause)> Problems,
    IReadOnlyList<string> Notes
)
{
    private static readonly Column[] Columns =
    [
        new("type", ["types", "pointtype"], Content.Value),
        new("index", ["address", "pointindex", "pointnumber"], Content.Value),
        new("value", [], Content.Value),
        new("device", ["member"]),
        new("unit", ["units"]),
        new("scale", ["multiplier", "factor"], Content.Value) { IsVital = true },
        new("offset", [], Content.Value),
        new("deadband", [], Content.Value),
        new("class", ["eventclass", "defaulteventclass"], Content.Value),
        new("variation", ["staticvariation"], Content.Value),
        new("eventVariation", [], Content.Value),
        // An exported point list has these two, which follow from the settings and the type.
        new("station", []),
        new("direction", []),
    ];

    /// <param name="hasDecimalComma">Null leaves it to the file to show.</param>
    /// <exception cref="FleetException">The file as a whole cannot be used.</exception>
    public static PointMapSheet Read(byte[] file, bool? hasDecimalComma)
    {
        var table = new Table(file, encoding: null, Columns);
        var used = table.Rows.FindAll(row => table.Cell(row, "value") is not null);
        if (!table.Has("index") || used.Count == 0)
        {
            throw table.Lacks("A point map needs the headers 'index' and 'value', and a row that has a value.");
        }

        if (table.Rows.Except(used).ToList() is [var first, ..] unused)
        {
            table.Notes.Add(
                $"There is no value in {Wording.Count(unused.Count, "row")}, first in row {first.Number}. Such a row makes no point."
            );
        }

        DecimalMark? mark = hasDecimalComma switch
        {
            null => null,
            true => DecimalMark.Comma,
            false => DecimalMark.Point,
        };
        var numbers = new Numbers(table.Texts("scale", "offset", "deadband"), table.Separator, mark);
        var rows = used.ConvertAll(row => RowOf(table, row, numbers));
        var wrong = table.Problems.Select(problem => problem.Row).ToHashSet();
        return new(
            rows.FindAll(row => !wrong.Contains(row.Number)),
            table.Problems.ConvertAll(problem =>
                (problem.Row, problem.Column is null ? problem.Detail : $"Column {problem.Column}: {problem.Detail}")
            ),
            table.Notes
        );
    }

    private static PointMapRow RowOf(Table table, Row row, Numbers numbers)
    {
        string? Text(string column) => table.Read(row, column, Identifiers.TextOf);
        double? Number(string column) => table.Read(row, column, cell => (double?)numbers.Read(cell));
        int? Whole(string column) =>
            table.Read(row, column, cell =>
                numbers.Read(cell) is >= 0 and <= byte.MaxValue and var number && decimal.IsInteger(number)
                    ? (int?)number
                    : throw new FormatException("It is a whole number from 0 to 255.")
            );

        table.RequireCells(row, "index");

        if (Number("offset") is not (null or 0))
        {
            table.Fault(row, "offset", "A point has a scale, but no offset.");
        }

        return new(row.Number, Text("type"), Text("index"), Text("value") ?? "")
        {
            Device = table.Read(row, "device", cell => (Id<Device>?)Id.Parse<Device>(Identifiers.DigitsOf(cell))),
            Unit = Text("unit"),
            Scale = Number("scale"),
            Deadband = Number("deadband"),
            Class = Whole("class"),
            Variation = Whole("variation"),
            EventVariation = Whole("eventVariation"),
        };
    }
}
