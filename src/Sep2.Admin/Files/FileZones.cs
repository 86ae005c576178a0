namespace Sep2.Admin;

/// <summary>Decides between the time zones of a file's headers, those of its rows and the given one, and notes how.</summary>
internal sealed class FileZones
{
    private readonly Table _table;
    private readonly TimeZoneInfo? _given;
    private readonly Zone? _ofHeader;
    private readonly Dictionary<string, Zone?> _ofCells = [];
    private bool _hasFallenBack;

    public FileZones(Table table, string day, string clock, TimeZoneInfo? given)
    {
        (_table, _given) = (table, given);
        if (table.HeadingOf(day) is { } one && table.HeadingOf(clock) is { } other && Contradict(one, other))
        {
            throw table.Lacks($"Columns {table.LabelOf(day)} and {table.LabelOf(clock)} name different time zones.");
        }

        _ofHeader = Adopt(table.ZoneOf(clock) ?? table.ZoneOf(day));
        OfEnd = Adopt(table.ZoneOf(TimeColumns.End.Name));
    }

    public Zone? OfEnd { get; }

    /// <returns>Null where the file names none that we can be sure of.</returns>
    public Zone? Of(Row row)
    {
        var column = TimeColumns.RowZone.Name;
        if (!_table.Has(column))
        {
            return _ofHeader;
        }

        var text = $"{_table.Cell(row, column)}";
        if (!_ofCells.TryGetValue(text, out var zone))
        {
            _ofCells[text] = zone = Adopt(Zone.Find(text)) is { } found ? found with { YieldsToOffset = true } : null;
        }

        if (zone is null && !_hasFallenBack)
        {
            _hasFallenBack = true;
            var fallback = (_ofHeader?.Name ?? _given?.Id) is { } name
                ? $"A time without an offset is in {name} there."
                : "A time needs its offset there.";
            _table.Notes.Add(
                $"Column {_table.LabelOf(column)} was left out where it names no time zone that we can be sure of, first as '{Table.Short(text)}' in row {row.Number}. {fallback}"
            );
        }
        else if (zone is not null && _ofHeader?.Clocks.Equals(zone.Clocks) == false)
        {
            _table.Fault(row, column, $"The header names {_ofHeader.Name}.");
        }

        return _ofHeader ?? zone;
    }

    private static bool Contradict(Heading one, Heading other) =>
        (one.Zone, other.Zone) switch
        {
            (null, null) => false,
            (null, _) => one.IsLocal,
            (_, null) => other.IsLocal,
            _ => one.Zone != other.Zone,
        };

    private Zone? Adopt(Zone? named)
    {
        var zone = named?.AsMeantIn(_given);
        if (zone is not null && NoteOn(named!.Name, zone) is { } note && !_table.Notes.Contains(note))
        {
            _table.Notes.Add(note);
        }

        return zone;
    }

    private string? NoteOn(string written, Zone zone)
    {
        var meaning = zone.Seasonal is null ? written : $"{written}, as in {zone.Clocks.Id}";
        if (_given is null)
        {
            return zone.Seasonal is null ? null : $"The times are in {meaning}.";
        }

        if (zone.Clocks.Id == _given.Id || (zone.Seasonal is { } offset && offset == _given.BaseUtcOffset))
        {
            return written == _given.Id
                ? null
                : $"The times are in {written}, which was read as in timeZone {_given.Id}.";
        }

        return $"The file names the time zone {meaning}. For times without an offset, that counts in place of timeZone {_given.Id}.";
    }
}
