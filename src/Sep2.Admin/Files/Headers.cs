using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>What the text of a header says.</summary>
internal sealed record Heading(Column Column)
{
    public const string Local = "local";

    /// <summary>Null also for a power or a price whose header names none.</summary>
    public Unit? Unit { get; init; }

    public Zone? Zone { get; init; }

    /// <summary>Whether it is the column's own name and nothing else.</summary>
    public bool IsExact { get; init; }

    public bool IsLocal => Remark == Local;

    /// <summary>Whether it adds nothing but a unit to one of the column's names.</summary>
    public bool IsPlain => this is { Fault: null, Remark: null, Zone: null };

    /// <summary>What it adds that says nothing to us, such as 'local' or '6 digits'.</summary>
    public string? Remark { get; init; }

    /// <summary>Why the column cannot be read.</summary>
    public string? Fault { get; init; }

    /// <summary>Of several headers for one column, the lowest is read.</summary>
    public int Rank =>
        this switch
        {
            { Fault: not null } => 4,
            { Remark: not null } => 3,
            { Zone: not null } => 2,
            { IsExact: false } => 1,
            _ => 0,
        };
}

/// <summary>Tells which column a header names, and in which unit or time zone.</summary>
internal sealed partial class Headers
{
    private readonly Dictionary<string, Heading> _spellings = [];

    public Headers(Column[] known)
    {
        var names = known
            .SelectMany(column => column.Spellings.Prepend(Plain(column.Name)).Select(name => (name, column)))
            .ToList();

        // Where two read alike, the better comes first: 'max (VA)' is maxVA, and not maxW in a wrong unit.
        var spellings = known
            .Select(column =>
                (
                    Text: Plain(column.Name),
                    Heading: new Heading(column)
                    {
                        Unit = column.HasUnit ? Units.StandardOf(column.Holds) : null,
                        IsExact = true,
                    }
                )
            )
            .Concat(names.SelectMany(named => Qualified(named.name, named.column)))
            .Concat(
                names
                    .Where(named => named.column.Holds is Content.Power or Content.Price || !named.column.HasUnit)
                    .Select(named => (Text: named.name, Heading: new Heading(named.column)))
            )
            .Where(spelling => spelling.Text.Length > 0)
            .OrderBy(spelling => spelling.Heading.Fault is not null);
        foreach (var (text, heading) in spellings)
        {
            _spellings.TryAdd(text, heading);
        }
    }

    // Without their sign, 'power (%)' and 'value (€)' would pass for watts.
    public static string Plain(string header) =>
        string.Concat(
                header.Where(character =>
                    char.IsLetterOrDigit(character)
                    || character is '%' or '‰'
                    || char.GetUnicodeCategory(character) == UnicodeCategory.CurrencySymbol
                )
            )
            .ToLowerInvariant();

    /// <returns>Null for a header that names no known column.</returns>
    public Heading? Match(string header)
    {
        if (header.Length > Table.MaxValueLength)
        {
            return null;
        }

        var heading = Named(header) ?? WithZone(header) ?? WithBrackets(header);
        return heading is { Unit: not null } && Units.IsMilli(header)
            ? heading with
            {
                Fault = WrongUnit("That", heading.Column),
            }
            : heading;
    }

    private static IEnumerable<(string Text, Heading Heading)> Qualified(string name, Column column) =>
        from qualifier in QualifiersOf(column)
        from text in new[] { name + qualifier.Text, $"{name}in{qualifier.Text}", qualifier.Text + name }
        select (text, qualifier.Heading);

    private static IEnumerable<(string Text, Heading Heading)> QualifiersOf(Column column)
    {
        var plain = new Heading(column);
        if (column.HasUnit)
        {
            // Prices have many units, which no header of another column is likely to name.
            var units = Units.All.Where(unit => unit.Value.Measures != Content.Price || column.Holds == Content.Price);
            return units.Select(unit =>
                (
                    unit.Key,
                    unit.Value.Measures == column.Holds
                        ? plain with
                        {
                            Unit = unit.Value,
                        }
                        : plain with
                        {
                            Fault = WrongUnit(unit.Value.Symbol, column),
                        }
                )
            );
        }

        return column.Holds != Content.Time
            ? []
            : Zone
                .Abbreviations.Select(Zone.Find)
                .OfType<Zone>()
                .Select(zone => (Text: Plain(zone.Name), Heading: plain with { Zone = zone }))
                .Append((Text: Heading.Local, Heading: plain with { Remark = Heading.Local }))
                .SelectMany(zoned => new[] { zoned, (zoned.Text + "time", zoned.Heading) });
    }

    private static string WrongUnit(string unit, Column column) =>
        $"{unit} is no unit of {column.Name}. Give it in one of {Units.ChoicesFor(column.Holds)}, and name only that in the header.";

    private Heading? Named(string header) => _spellings.GetValueOrDefault(Plain(header));

    private Heading? WithZone(string header) =>
        Zone.Within(header) is var (zone, rest) && Named(rest) is { Column.Holds: Content.Time, Zone: null } heading
            ? heading with
            {
                Zone = zone,
                Remark = null,
            }
            : null;

    // What is in brackets may change the meaning, as in 'Enabled (export)', so only a notation is passed over.
    private Heading? WithBrackets(string header)
    {
        if (Brackets().Match(header) is not { Success: true } brackets)
        {
            return null;
        }

        var (added, rest) = (brackets.Groups["inside"].Value.Trim(), header.Remove(brackets.Index, brackets.Length));
        return (Named(rest) ?? WithZone(rest)) switch
        {
            null => null,
            { Unit: { } unit } heading when unit == Units.Find(added) => heading,
            { Column.HasUnit: true } heading => heading with { Fault = WrongUnit($"'{added}'", heading.Column) },
            { Column.Holds: Content.Time } heading when DateFormat().IsMatch(added) => MisreadDateFormat()
                .IsMatch(added)
                ? heading with
                {
                    Fault =
                        $"Dates are not read as '{added}'. Write them as 2030-01-31, or remove that from the header and give dateOrder.",
                }
                : heading with
                {
                    Remark = heading.Remark ?? added,
                },
            { Column.Holds: Content.Time } heading when LikeZone().IsMatch(added) => heading with
            {
                Fault =
                    $"'{added}' is no time zone that we can be sure of. Name one such as Europe/Berlin, UTC or UTC+10.",
            },
            { Column.TakesNotation: true } heading when Notation().IsMatch(added) => heading with { Remark = added },
            _ => null,
        };
    }

    [GeneratedRegex(@"[(\[{](?<inside>[^()\[\]{}]*)[)\]}]")]
    private static partial Regex Brackets();

    [GeneratedRegex(@"^(ISO ?(8601)?|((yy|mm|dd|hh|ss|jj|tt)[-./: T]?)+)$", RegexOptions.IgnoreCase)]
    private static partial Regex DateFormat();

    // Dates with points are read with the day first, and a year comes first only with four digits.
    [GeneratedRegex(@"^(mm\.|(yy|jj)[-./])", RegexOptions.IgnoreCase)]
    private static partial Regex MisreadDateFormat();

    [GeneratedRegex(
        "^[A-Z]{1,5}$|[/+]|(?i:utc|gmt|time|zeit|zone|local|east|west|central|mountain|pacific|^[a-z]{1,3}t$)"
    )]
    private static partial Regex LikeZone();

    [GeneratedRegex(
        @"^([-0-9 ,]|hex(adecimal)?|dec(imal)?|digits?|char(acter)?s|bits?|stellig|optional|required|with check ?(digit|sum))+$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Notation();
}
