namespace Sep2.Admin;

/// <param name="Label">Its letter and its header, as the file has them.</param>
internal sealed record PlacedColumn(int Index, string Label, Heading Heading);

/// <summary>Finds a sheet's header and its columns. Whatever it does not take gets a note or a problem.</summary>
internal sealed class TableLayout
{
    private readonly Row _header;
    private readonly List<Row> _titles;

    public TableLayout(Sheet sheet, Headers headers, Column[] known)
    {
        _header = sheet
            .Rows.Take(SheetReader.HeaderWithin)
            .Select(row => (Row: row, Known: row.Cells.OfType<string>().Count(cell => headers.Match(cell) is not null)))
            .Where(guess => guess.Known > 0)
            .DefaultIfEmpty()
            .MaxBy(guess => guess.Known)
            .Row
            ?? throw new FleetException(
                Refusal.Invalid,
                null,
                $"The file has no header in its first {SheetReader.HeaderWithin} rows. It needs a row with names such as {string.Join(", ", known.Take(6).Select(column => column.Name))}."
            );
        _titles = [.. sheet.Rows.TakeWhile(row => row.Number < _header.Number)];
        Rows = sheet.Rows.FindAll(row => row.Number > _header.Number && row.Cells.Length > 0);
        if (Rows.Count > SheetReader.MaxRows)
        {
            throw SheetReader.TooManyRows();
        }

        Notes.AddRange(new[] { sheet.Note }.OfType<string>());
        Notes.AddRange(
            _titles.Select(row =>
                $"Row {row.Number} is above the header, and was left out: '{Table.Short(TextOf(row))}'."
            )
        );
        if (sheet.Rows.Find(row => row.IsCut) is { } cut)
        {
            Notes.Add(
                $"Values beyond column {SheetReader.MaxColumns} were left out. The first is in row {cut.Number}."
            );
        }

        Place(headers, known);
        if (
            known.Contains(TimeColumns.Start)
            && !Array.Exists(TimeColumns.Starts, column => Columns.ContainsKey(column.Name))
        )
        {
            TakeIndexAsStart();
        }

        NoteUnnamedColumns(isSplit: sheet.Separator is not null);
    }

    /// <summary>The rows below the header.</summary>
    public List<Row> Rows { get; }

    public Dictionary<string, PlacedColumn> Columns { get; } = [];

    public List<string> Notes { get; } = [];

    public List<CellProblem> Problems { get; } = [];

    private static string TextOf(Row row) => string.Join(' ', row.Cells.OfType<object>());

    private static Column? VitalColumnLike(string header, Column[] known) =>
        Array.Find(known, column =>
            column.IsVital
            && column
                .Spellings.Prepend(column.Name)
                .Any(name => Headers.Plain(header).Contains(name, StringComparison.Ordinal))
        );

    private static string Letter(int index) =>
        $"{(index < 26 ? "" : Letter((index / 26) - 1))}{(char)('A' + (index % 26))}";

    // A data frame gives such a name to a column that it has read without one.
    private bool IsUnnamed(int index) =>
        _header.Cells.ElementAtOrDefault(index) is var cell
        && (cell is null || $"{cell}".StartsWith("Unnamed: ", StringComparison.Ordinal));

    private void Place(Headers headers, Column[] known)
    {
        var named = _header
            .Cells.Index()
            .Where(cell => !IsUnnamed(cell.Index))
            .Select(cell =>
                (
                    cell.Index,
                    Label: $"{Letter(cell.Index)} ({Table.Short($"{cell.Item}")})",
                    Heading: headers.Match($"{cell.Item}")
                )
            );
        foreach (var (index, label, heading) in named.OrderBy(column => column.Heading?.Rank ?? 0))
        {
            if (heading is null && VitalColumnLike($"{_header.Cells[index]}", known) is { } vital)
            {
                Problems.Add(
                    new(
                        _header.Number,
                        label,
                        $"This may be the {vital.Name}. Name it '{vital.Name}' and nothing else, or remove it."
                    )
                );
            }
            else if (heading is null)
            {
                Notes.Add($"Column {label} is unknown, and was left out.");
            }
            else if (Columns.GetValueOrDefault(heading.Column.Name) is not { } earlier)
            {
                Take(new(index, label, heading));
            }
            else if (heading is { IsPlain: true, Column.MayRepeat: false } && heading.Rank == earlier.Heading.Rank)
            {
                Problems.Add(
                    new(_header.Number, label, $"Column {earlier.Label} already gives {heading.Column.Name}.")
                );
            }
            else
            {
                Notes.Add($"Column {label} was left out, since column {earlier.Label} gives {heading.Column.Name}.");
            }
        }
    }

    private void Take(PlacedColumn column)
    {
        var (label, heading) = (column.Label, column.Heading);
        if (heading.Fault is { } fault)
        {
            Problems.Add(new(_header.Number, label, fault));
            return;
        }

        Columns[heading.Column.Name] = column;
        if (heading.Remark is { } remark)
        {
            Notes.Add($"Column {label} was read as {heading.Column.Name}, without regard to '{remark}'.");
        }

        if (heading is not { Column.HasUnit: true, Unit: null })
        {
            return;
        }

        var isPrice = heading.Column.Holds == Content.Price;
        Func<string, bool> namesUnit = isPrice ? PriceUnits.NamesOtherScale : Units.NamesMultipleOfWatts;
        if (_titles.Find(row => namesUnit(TextOf(row))) is { } title)
        {
            Problems.Add(
                new(
                    _header.Number,
                    label,
                    $"Row {title.Number} names a unit, and this header none. Name it here, as in '{(isPrice ? "import (c/kWh)" : "power (kW)")}'."
                )
            );
        }
        else
        {
            Notes.Add(
                $"Column {label} names no unit, so it was read as {(isPrice ? "the currency per kWh, not as cents" : "watts")}."
            );
        }
    }

    // A data frame writes its index first, and has no header for it unless the index has a name.
    private void TakeIndexAsStart()
    {
        var isIndex =
            IsUnnamed(0)
            && Rows is [{ Cells: [var first, ..] }, ..]
            && (first is DateTime || (first is string text && !text.All(char.IsAsciiDigit)));
        if (isIndex && Problems.Count == 0)
        {
            Columns[TimeColumns.Start.Name] = new(0, Letter(0), new(TimeColumns.Start));
            Notes.Add("Column A has no header, and was read as start.");
        }
    }

    private void NoteUnnamedColumns(bool isSplit)
    {
        // A decimal comma in a file that is split at commas shifts the rest of its row.
        Problems.AddRange(
            Rows.Where(row => isSplit && row.Cells.Length > _header.Cells.Length)
                .Select(row => new CellProblem(
                    row.Number,
                    null,
                    "The row has more cells than the header. Put quotes around text that holds the separator."
                ))
        );
        var width = isSplit ? _header.Cells.Length : Rows.Append(_header).Max(row => row.Cells.Length);
        var unnamed = Enumerable.Range(0, width).Where(IsUnnamed).Except(Columns.Values.Select(column => column.Index));
        foreach (var index in unnamed)
        {
            if (Rows.Find(row => row.Cells.ElementAtOrDefault(index) is not null) is { } filled)
            {
                Notes.Add(
                    $"Column {Letter(index)} has no header, and was left out. Its first value is in row {filled.Number}."
                );
            }
        }
    }
}
