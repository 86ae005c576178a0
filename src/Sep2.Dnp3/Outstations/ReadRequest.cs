namespace Sep2.Dnp3;

/// <summary>Selects what a read asks for. A header that cannot be served is indicated, and the others still are.</summary>
internal sealed class ReadRequest(PointTable table)
{
    private const int MaxHeaders = 64;

    private readonly List<EventFilter> _filters = [];
    private StaticSelection? _values;
    private bool _asksForTime;

    /// <summary>What could not be served.</summary>
    public List<BadObjectsException> Faults { get; } = [];

    private StaticSelection Values => _values ??= new(table);

    /// <exception cref="BadObjectsException">The headers cannot be told apart, or are too many.</exception>
    public Answer Select(ReadOnlySpan<byte> objects, EventBuffer events, DateTimeOffset now)
    {
        var reader = new ObjectReader(objects);
        for (var headers = 1; reader.HasMore; headers++)
        {
            if (headers > MaxHeaders)
            {
                throw new BadObjectsException(Indications.ParameterError, $"a read has at most {MaxHeaders} headers");
            }

            var header = reader.ReadHeader();
            var listed = new List<ushort>();
            while (header.IndexSize > 0 && listed.Count < header.Count)
            {
                listed.Add(reader.ReadIndex(header, listed.Count));
            }

            if (Add(header, listed) is { } fault)
            {
                Faults.Add(fault);
            }
        }

        return new(Faults.Aggregate(Indications.None, (all, fault) => all | fault.Indication))
        {
            Objects = _asksForTime ? Timestamps.ObjectOf(ObjectGroup.Time, Timestamps.MillisecondsOf(now)) : [],
            Events = _filters.Count > 0 ? new(_filters, events.Added) : null,
            Values = _values,
        };
    }

    private BadObjectsException? Add(ObjectHeader header, List<ushort> listed)
    {
        if (header is { Group: ObjectGroup.Time, Variation: 1 })
        {
            _asksForTime = true;
            return null;
        }

        var classes = ObjectGroup.ClassOf(header);
        if (classes == Classes.Class0)
        {
            return AddEveryValue(header);
        }

        if (classes != Classes.None)
        {
            return AddEvents(header, new() { Classes = classes });
        }

        var format = ObjectFormat.Find(header.Group, header.Variation);
        if (ObjectFormat.KindOf(header.Group) is not var (type, isEvent) || (format is null && header.Variation != 0))
        {
            return header.Unknown();
        }

        return isEvent
            ? AddEvents(header, new() { Type = type, Format = format })
            : AddValues(header, type, format, listed);
    }

    private BadObjectsException? AddEveryValue(ObjectHeader header)
    {
        if (!header.IsAll)
        {
            return header.WrongQualifier();
        }

        Values.Add((0, table.Values.Length), format: null);
        return null;
    }

    private BadObjectsException? AddEvents(ObjectHeader header, EventFilter filter)
    {
        if (!header.IsAll && !header.IsCount)
        {
            return header.WrongQualifier();
        }

        filter.Remaining = header.IsAll ? int.MaxValue : header.Count;
        _filters.Add(filter);
        return null;
    }

    private BadObjectsException? AddValues(
        ObjectHeader header,
        PointType type,
        ObjectFormat? format,
        List<ushort> listed
    )
    {
        if (header.IsAll)
        {
            Values.Add(table.PlacesOf(type), format);
            return null;
        }

        var isListed = header.IndexSize > 0;
        var runs = isListed
            ? listed.ConvertAll(index => table.PlacesOf(type, index, count: 1))
            : [table.PlacesOf(type, header.Start, header.Count)];
        runs.ForEach(run => Values.Add(run, format, isListed));
        var missing = header.Count - runs.Sum(run => run.End - run.Start);
        return missing == 0
            ? null
            : new(Indications.ParameterError, $"there is no point for {missing} of the indexes of {header}");
    }
}
