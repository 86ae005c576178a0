namespace Sep2.Dnp3;

/// <summary>What one header of a read asks for: the events of some classes, or of one type of point.</summary>
internal sealed class EventFilter
{
    public Classes Classes { get; init; } = Classes.Events;

    public PointType? Type { get; init; }

    /// <summary>Null takes each point's own.</summary>
    public ObjectFormat? Format { get; init; }

    public int Remaining { get; set; } = int.MaxValue;
}

/// <summary>The events that a response is to carry.</summary>
/// <param name="Newest">The number of the last event. A later one must not precede the older static value of its point.</param>
internal sealed record EventSelection(List<EventFilter> Filters, long Newest)
{
    public EventFilter? FilterFor(PointFormats point)
    {
        foreach (var filter in Filters)
        {
            var isInClass = (filter.Classes & (Classes)(1 << point.Class)) != 0;
            if (isInClass && filter.Remaining > 0 && (filter.Type is null || filter.Type == point.Event.Type))
            {
                return filter;
            }
        }

        return null;
    }
}
