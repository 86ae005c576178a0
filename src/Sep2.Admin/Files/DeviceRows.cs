using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Turns a table's rows into the bodies that <c>POST /devices</c> takes.</summary>
internal sealed class DeviceRows
{
    // Which rating these name depends on their unit.
    private static readonly string[] AnyRating = ["max", "maxpower", "ratedpower", "rating", "capacity"];

    public static readonly Column[] Columns =
    [
        new("id", ["deviceid", "device"]),
        new("name", ["devicename", "description"]),
        new("lfdi", ["longformdeviceidentifier"], Content.Value) { TakesNotation = true },
        new("sfdi", ["shortformdeviceidentifier"], Content.Value) { TakesNotation = true },
        new("pin", ["registrationpin"], Content.Value) { TakesNotation = true },
        new("groups", ["group"]),
        // The first release left this column out, so a file may have it under two names.
        ConnectionPointFile.Column with
        {
            MayRepeat = true,
        },
        new("tags", []) { MayRepeat = true },
        new("maxW", AnyRating, Content.Power),
        new("maxChargeW", ["maxcharge", "maxchargepower"], Content.Power),
        new("maxDischargeW", ["maxdischarge", "maxdischargepower"], Content.Power),
        new("lawfulMinimumW", ["lawfulminimum"], Content.Power),
        new("siteMaxW", ["sitemax"], Content.Power),
        new("maxVA", [.. AnyRating, "maxapparentpower", "apparentpower"], Content.ApparentPower),
        new("maxVar", [.. AnyRating, "maxreactivepower", "reactivepower"], Content.ReactivePower),
        new("maxWh", [.. AnyRating, "maxenergy", "batterycapacity", "storagecapacity"], Content.Energy),
        new("reservePct", ["reserve"], Content.Percentage),
        new("efficiencyPct", ["efficiency"], Content.Percentage),
        new("role", [], Content.Value),
        new("enabled", [], Content.Value),
        new("aggregator", []),
        new("profile", [], Content.Value),
        new("protocol", [], Content.Value),
        new("gateway", ["smgw", "gatewayid"], Content.Value),
        new("endpoint", []),
        new("address", [], Content.Value),
        new("unit", [], Content.Value),
        new("commonAddress", [], Content.Value),
        new("linkTemplate", []),
        new("serial", ["serialnumber"]),
        Table.PowerUnit,
    ];

    // A data frame writes a list as ['a', 'b'].
    private static readonly char[] GroupSeparators = [',', ';', '|', ' ', '[', ']', '\'', '"'];

    private static readonly string[] Ratings = ["maxW", "maxChargeW", "maxDischargeW", "maxVA", "maxVar", "maxWh"];

    private readonly Table _table;
    private readonly Numbers _numbers;
    private readonly bool _hasTags;
    private readonly Func<object, string> _id;
    private readonly Func<object, string> _groups;
    private readonly Func<object, string> _aggregator;

    /// <param name="deviceIndex">With the groups, it tells an id such as 1.0 from a number.</param>
    public DeviceRows(Table table, DecimalMark? mark, DeviceIndex? deviceIndex = null, GroupTree? groups = null)
    {
        _table = table;
        _numbers = new(
            table.Texts([.. Ratings, "lawfulMinimumW", "siteMaxW", "reservePct", "efficiencyPct"]),
            table.Separator,
            mark
        );
        bool IsDevice(string id) => Id.TryParse<Device>(id) is { } known && deviceIndex?.Find(known) is not null;
        bool IsGroup(string id) => Id.TryParse<Group>(id) is { } known && groups?.Find(known) is not null;
        _id = Identifiers.ReaderOf(table, "id", IsDevice);
        _groups = Identifiers.ReaderOf(table, "groups", IsGroup);
        _aggregator = Identifiers.ReaderOf(table, "aggregator", IsDevice);

        // The first release imported a file whose column of this name holds other labels.
        _hasTags = table.Texts("tags").Any(TagCells.LooksLikeTags);
        if (!_hasTags && table.Rows.Exists(row => table.Cell(row, "tags") is not null))
        {
            table.Notes.Add(
                $"Column {table.LabelOf("tags")} was left out, since none of its cells has a tag such as 'feeder:7'."
            );
        }

        if (table.Rows.Exists(row => table.Cell(row, "name") is not null && table.Cell(row, "serial") is not null))
        {
            table.Notes.Add(
                $"Column {table.LabelOf("serial")} only stands in for a name, and was left out where a row has one."
            );
        }

        if (
            table.Rows.Find(row => table.Cell(row, Table.PowerUnit.Name) is { } cell && !IsUnit($"{cell}")) is { } first
        )
        {
            table.Notes.Add(
                $"Column {table.LabelOf(Table.PowerUnit.Name)} was left out where it names no unit, first in row {first.Number}."
            );
        }
    }

    /// <summary>The column that a field of the body came from.</summary>
    public static string? ColumnOf(string? field) =>
        field switch
        {
            "link.template" => "linkTemplate",
            _ when field?.StartsWith("tags", StringComparison.Ordinal) == true => "tags",
            _ => field?.Split('.')[^1].Split('[')[0],
        };

    /// <summary>Empties the cells that are no connection point, with a note. The first release imported such rows.</summary>
    public void LeaveOutUnreadablePoints()
    {
        const string Name = "connectionPointId";
        var unreadable = _table.Rows.FindAll(row => _table.Cell(row, Name) is { } cell && !IsConnectionPoint(cell));
        if (unreadable is [var first, ..])
        {
            _table.Notes.Add(
                $"Column {_table.LabelOf(Name)} has no connection point in {Wording.Count(unreadable.Count, "row")}, first '{Table.Short($"{_table.Cell(first, Name)}")}' in row {first.Number}. Those cells were left out."
            );
            unreadable.ForEach(row => _table.Empty(row, Name));
        }
    }

    /// <returns>Null where a cell is wrong.</returns>
    public JsonObject? BodyOf(Row row)
    {
        var known = _table.Problems.Count;
        JsonNode? Identifier(string column) => _table.Read(row, column, Identifiers.Of);
        JsonNode? Digits(string column) => _table.Read(row, column, Identifiers.DigitsOf);
        JsonNode? Word(string column) => _table.Read(row, column, cell => Identifiers.TextOf(cell).ToLowerInvariant());
        JsonNode? Amount(string column) =>
            _table.Read(row, column, cell => (decimal?)_table.AmountOf(cell, column, _numbers));

        CheckUnit(row);

        var body = Fields(
            ("id", _table.Read(row, "id", _id)),
            ("name", _table.Read(row, "name", Identifiers.TextOf) ?? _table.Read(row, "serial", Identifiers.TextOf)),
            ("lfdi", Identifier("lfdi")),
            ("sfdi", Digits("sfdi")),
            ("connectionPointId", _table.Read(row, "connectionPointId", Identifiers.ConnectionPointOf)),
            ("tags", _hasTags ? _table.Read(row, "tags", TagCells.Read) : null),
            ("pin", Digits("pin")),
            (
                "groups",
                _table.Read(row, "groups", cell => new JsonArray([
                    .. _groups(cell)
                        .Split(GroupSeparators, StringSplitOptions.RemoveEmptyEntries)
                        .Select(id => (JsonNode)id),
                ]))
            ),
            ("ratings", Fields([.. Ratings.Select(rating => (rating, Amount(rating)))])),
            ("lawfulMinimumW", Amount("lawfulMinimumW")),
            ("siteMaxW", Amount("siteMaxW")),
            ("reservePct", Amount("reservePct")),
            ("efficiencyPct", Amount("efficiencyPct")),
            ("role", Word("role")),
            ("enabled", _table.Read(row, "enabled", TruthOf)),
            ("aggregator", _table.Read(row, "aggregator", _aggregator)),
            ("profile", Word("profile")),
            (
                "link",
                Fields(
                    ("protocol", Word("protocol")),
                    ("tunnel", Fields(("gateway", Identifier("gateway")), ("endpoint", Identifier("endpoint")))),
                    ("address", Identifier("address")),
                    ("template", _table.Read(row, "linkTemplate", Identifiers.TextOf)),
                    ("unit", Amount("unit")),
                    ("commonAddress", Amount("commonAddress"))
                )
            )
        );
        return _table.Problems.Count == known ? body ?? [] : null;
    }

    private static bool IsConnectionPoint(object cell)
    {
        try
        {
            return ConnectionPointId.TryParse(Identifiers.ConnectionPointOf(cell)) is not null;
        }
        catch (FormatException)
        {
            return false;
        }
    }

    // In a list of devices, 'units' may as well count them.
    private static bool IsUnit(string text) =>
        text.Length <= Table.MaxValueLength
        && (
            Units.Find(text) is not null
            || Units.NamesMultipleOfWatts(text)
            || text.Contains("watt", StringComparison.OrdinalIgnoreCase)
        );

    /// <summary>A row's unit is about the ratings of its kind, or else about the powers.</summary>
    private void CheckUnit(Row row)
    {
        if (_table.Cell(row, Table.PowerUnit.Name) is not { } cell || !IsUnit($"{cell}"))
        {
            return;
        }

        string[] Holding(Content? kind) =>
            [.. Columns.Where(column => column.Holds == kind).Select(column => column.Name).Where(_table.Has)];
        _table.CheckUnit(
            row,
            Holding(Units.Find($"{cell}")?.Measures) is [_, ..] ofItsKind ? ofItsKind : Holding(Content.Power)
        );
    }

    public static JsonObject? Fields(params (string Name, JsonNode? Value)[] fields) =>
        new JsonObject(
            fields.Where(field => field.Value is not null).Select(field => KeyValuePair.Create(field.Name, field.Value))
        )
            is { Count: > 0 } given
            ? given
            : null;

    public static bool? TruthOf(object cell) =>
        $"{cell}".ToLowerInvariant() switch
        {
            "true" or "yes" or "y" or "1" or "1.0" or "wahr" or "ja" => true,
            "false" or "no" or "n" or "0" or "0.0" or "falsch" or "nein" => false,
            _ => throw new FormatException("It is true or false."),
        };
}
