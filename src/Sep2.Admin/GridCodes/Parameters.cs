namespace Sep2.Admin;

/// <summary>The rows of a file in the Common File Format, by name. It remembers which were used, to name all others.</summary>
internal sealed class Parameters
{
    public static readonly Column[] Columns = [new("parameter", []), new("value", [], Content.Value)];

    private readonly Table _table;
    private readonly Numbers _numbers;
    private readonly Dictionary<string, Row> _rows = [];
    private readonly List<Parameter> _all;
    private readonly Dictionary<Row, string?> _settled = [];

    public Parameters(Table table, DecimalMark? mark)
    {
        _table = table;
        if (!table.Has("parameter") || !table.Has("value") || table.Rows.Count == 0)
        {
            throw table.Lacks(
                "Settings need rows under the headers 'PARAMETER' and 'VALUE'. 'VALUE' takes no unit, since each parameter has its own."
            );
        }

        _all = table.Rows.ConvertAll(ParameterOf);

        // A firmware version such as 1.5.7 says nothing about the decimal mark.
        var numeric = _all.Where(parameter =>
                !parameter.IsDescriptive
                && (
                    !parameter.IsNamePlate
                    || parameter.Name.EndsWith("_MAX", StringComparison.Ordinal)
                    || parameter.Name == "NP_P_MAX_CHARGE"
                )
            )
            .Select(parameter => parameter.Value);
        _numbers = new([.. numeric.OfType<string>()], table.Separator, mark);

        // Where a file has both, its kind says whether the applied or the specified value is meant.
        var named = $"{_all.Find(parameter => parameter.Name == "MT_FILE_INFO_TYPE")?.Value}";
        var kind = named.Equals("AS", StringComparison.OrdinalIgnoreCase) ? "AS" : "SS";
        var filled = _all.Where(parameter => !parameter.IsDescriptive && parameter.Value is not null);
        foreach (var namesakes in filled.GroupBy(parameter => parameter.Name))
        {
            Choose([.. namesakes.OrderBy(parameter => parameter.Suffix != kind)]);
        }
    }

    public bool Has(string name) => _rows.ContainsKey(name);

    /// <summary>Null where it is absent, or wrong.</summary>
    public decimal? Number(string name) => Read(name, cell => (decimal?)_table.AmountOf(cell, "value", _numbers));

    /// <summary>True for the first of two words.</summary>
    public bool? Choice(string name, string yes, string no) =>
        Read<bool?>(name, cell => $"{cell}".ToUpperInvariant() switch
            {
                var word when word == yes => true,
                var word when word == no => false,
                _ => throw new FormatException($"{name} is {yes} or {no}, not '{Table.Short($"{cell}")}'."),
            });

    public bool? Switch(string name) => Choice(name, "ENABLED", "DISABLED");

    /// <summary>The numbers of a function, which has all of them or none.</summary>
    /// <param name="cause">The parameter that calls for them.</param>
    public decimal[]? Numbers(IEnumerable<string> names, string cause)
    {
        if (names.Where(name => !Has(name)).ToList() is [_, ..] missing)
        {
            Fault(cause, $"{cause} needs values for {string.Join(", ", missing)} too.");
            return null;
        }

        var numbers = names.Select(Number).ToList();
        return numbers.Contains(null) ? null : [.. numbers.OfType<decimal>()];
    }

    public void Fault(string name, string detail) => _table.Fault(_rows[name], "value", detail);

    /// <param name="reason">Begins the note that lists them.</param>
    public void LeaveOut(IEnumerable<string> names, string reason)
    {
        foreach (var name in names.Where(Has))
        {
            _settled[_rows[name]] = reason;
        }
    }

    /// <summary>Names every row that was not used, with the reason.</summary>
    public IEnumerable<string> NotesOnTheRest() =>
        _all.Select(parameter =>
                (parameter, Reason: _settled.TryGetValue(parameter.Row, out var reason) ? reason : ReasonFor(parameter))
            )
            .Where(left => left.Reason is not null)
            .GroupBy(left => left.Reason, left => left.parameter.Shown)
            .Select(names => $"{names.Key}, so these were left out: {string.Join(", ", names)}.");

    private static string ReasonFor(Parameter parameter) =>
        parameter switch
        {
            { Value: null } => "An empty value sets nothing",
            { IsDescriptive: true } => "Comments and metadata are not kept",
            { IsNamePlate: true } => "A name plate is the device's to report",
            { Name: ['M', 'C', '_', ..] } => "Momentary cessation is not converted",
            _ => "The server has no setting of that name",
        };

    private Parameter ParameterOf(Row row)
    {
        var written = $"{_table.Cell(row, "parameter")}";
        var (name, suffix) = written.ToUpperInvariant() switch
        {
            [.. var bare, '-', 'A' or 'S', 'S'] and var whole => (bare.TrimEnd(), whole[^2..]),
            var bare => (bare, ""),
        };
        return new(
            row,
            name,
            suffix,
            _table.Cell(row, "value"),
            $"{Table.Short(written)} (row {row.Number})".TrimStart()
        );
    }

    private void Choose(List<Parameter> namesakes)
    {
        var chosen = namesakes[0];
        _rows[chosen.Name] = chosen.Row;
        foreach (var other in namesakes.Skip(1))
        {
            if (other.Suffix == chosen.Suffix && !Equals(other.Value, chosen.Value) && chosen.Name.Length > 0)
            {
                _table.Fault(
                    other.Row,
                    "parameter",
                    $"Row {chosen.Row.Number} gives {Table.Short(chosen.Name)} another value."
                );
            }

            _settled[other.Row] = "Another row has the same parameter";
        }
    }

    private T? Read<T>(string name, Func<object, T> parse)
    {
        if (!_rows.TryGetValue(name, out var row))
        {
            return default;
        }

        _settled[row] = null;
        return _table.Read(row, "value", parse);
    }

    /// <param name="Suffix">AS for an applied setting, SS for a specified one, or empty.</param>
    private sealed record Parameter(Row Row, string Name, string Suffix, object? Value, string Shown)
    {
        public bool IsDescriptive => Name is "COMMENT" or ['M', 'T', '_', ..];

        public bool IsNamePlate => Name is ['N', 'P', '_', ..];
    }
}
