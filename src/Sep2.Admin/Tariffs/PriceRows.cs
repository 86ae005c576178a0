namespace Sep2.Admin;

internal sealed record PriceFile : IntervalFile
{
    public Id<PriceComponent>? Component { get; init; }
}

/// <summary>Turns a table with a row for each interval into revisions of a tariff's import and export prices.</summary>
internal sealed class PriceRows
{
    public static readonly Column[] Columns =
    [
        TimeColumns.Start,
        new(
            "importPrice",
            [
                "import",
                "importprices",
                "importrate",
                "price",
                "buy",
                "buyprice",
                "bezug",
                "bezugspreis",
                "arbeitspreis",
                "preis",
            ],
            Content.Price
        ),
        // A feed-in tariff or a selling price counts a credit as positive, so no such header is taken for this.
        new("exportPrice", ["export", "exportprices", "exportcharge"], Content.Price),
        .. TimeColumns.Starts[1..],
        TimeColumns.End,
        TimeColumns.RowZone,
    ];

    private static readonly (string Column, PriceKind Kind)[] Kinds =
    [
        ("importPrice", PriceKind.Import),
        ("exportPrice", PriceKind.Export),
    ];

    private readonly Table _table;
    private readonly PriceFile _file;
    private readonly Tariff _tariff;
    private readonly (string Column, PriceKind Kind)[] _kinds;
    private readonly Numbers _numbers;
    private int _rounded;

    public PriceRows(Table table, PriceFile file, Tariff tariff)
    {
        _table = table;
        _file = file;
        _tariff = tariff;
        _kinds = Array.FindAll(Kinds, kind => table.Has(kind.Column));
        if (!TimeColumns.AreIn(table) || _kinds.Length == 0 || table.Rows.Count == 0)
        {
            throw table.Lacks(
                "Prices need rows with a time and a price, under headers such as 'start' and 'import (c/kWh)'."
            );
        }

        var texts = _kinds.SelectMany(kind => table.Texts(kind.Column).Select(text => NumberIn(text, kind.Column)));
        _numbers = new(texts, table.Separator, file.DecimalMark);
    }

    /// <returns>Null where a cell is wrong.</returns>
    public List<SeriesEdit>? Read()
    {
        Array.ForEach(_kinds, kind => RequireCurrency(kind.Column));
        var times = new TimeColumns(_table, _file);
        var steps = new List<(TimedRow Time, Price?[] Prices)>();
        foreach (var row in _table.Rows)
        {
            var time = times.Read(row, steps is [.., var last] ? last.Time.Start : null);
            var prices = Array.ConvertAll(_kinds, kind =>
                _table.Read(row, kind.Column, cell => PriceOf(cell, kind.Column))
            );
            if (time is not null)
            {
                steps.Add((time, prices));
            }
        }

        if (_table.Problems.Count > 0)
        {
            return null;
        }

        steps = [.. steps.OrderBy(step => step.Time.Start)];
        var interval = times.IntervalOf([steps.ConvertAll(step => step.Time)]);
        AddNotes();
        return _table.Problems.Count > 0
            ? null
            :
            [
                .. _kinds.Select(
                    (kind, index) =>
                        new SeriesEdit(
                            _file.Component ?? PricesBody.MainComponent,
                            kind.Kind,
                            kind.Column,
                            steps[0].Time.Start.ToUnixTimeSeconds(),
                            (long)interval.TotalSeconds,
                            steps.ConvertAll(step => step.Prices[index])
                        )
                ),
            ];
    }

    private void RequireCurrency(string column)
    {
        if (_table.HeadingOf(column)!.Unit is { } unit && !PriceUnits.Fits(unit, _tariff.Currency))
        {
            throw _table.Lacks(
                $"Column {_table.LabelOf(column)} is in {unit.Symbol}, but the tariff is in {_tariff.Currency}."
            );
        }
    }

    private string NumberIn(string cell, string column) =>
        PriceUnits.NumberIn(cell, _table.HeadingOf(column)!.Unit, _tariff.Currency);

    private Price PriceOf(object cell, string column)
    {
        var exact = _table.AmountOf(cell is string text ? NumberIn(text, column) : cell, column, _numbers);
        var amount = decimal.Round(exact, _tariff.Decimals, MidpointRounding.AwayFromZero);
        _rounded += amount == exact ? 0 : 1;
        return _tariff.WhyNot(amount) is { } cause ? throw new FormatException(cause) : Price.Flat(amount);
    }

    private void AddNotes()
    {
        if (_rounded > 0)
        {
            _table.Notes.Add(
                $"{Wording.Count(_rounded, "price")} had more than the tariff's {_tariff.Decimals} decimals, and got rounded."
            );
        }

        if (_table.Has("exportPrice"))
        {
            _table.Notes.Add(
                $"In column {_table.LabelOf("exportPrice")}, a positive price was read as a cost and a negative one as a credit."
            );
        }

        // An empty cell withdraws a price, so it must not go unnoticed.
        foreach (var (column, _) in _kinds)
        {
            if (_table.Rows.FindAll(row => _table.Cell(row, column) is null) is [var first, ..] empty)
            {
                _table.Notes.Add(
                    $"{column} is empty in {Wording.Count(empty.Count, "row")}, first in row {first.Number}. That was read as no price."
                );
            }
        }
    }
}
