using System.Collections;

namespace Sep2.Csip;

/// <summary>The events that one program lists at a time, in the standard's order. It can be shared for as long as <see cref="EventListing.ValidityOf"/> says.</summary>
/// <param name="events">In any order, and with those that are not listed at that time.</param>
internal sealed class EventList<TEvent>(IEnumerable<TEvent> events, DateTimeOffset asOf) : IReadOnlyList<TEvent>
    where TEvent : PublishedEvent
{
    // A fleet asks for a handful of pages. Further ones are encoded for each request.
    private const int MaxTemplates = 32;

    private readonly TEvent[] _listed = InListOrder([.. events.Where(published => published.IsListedAt(asOf))]);

    private volatile (PageFormat Format, IListTemplate Template)[] _templates = [];
    private string? _version;
    private int _requests;

    public DateTimeOffset AsOf => asOf;

    public int Count => _listed.Length;

    public IReadOnlyList<TEvent> Active =>
        field ??= [.. _listed.Where(published => published.StatusAt(asOf).State == EventState.Active)];

    public TEvent this[int index] => _listed[index];

    /// <summary>Clients follow starts and ends by their own clocks, so subscribers hear only of new and cancelled events.</summary>
    public string Version() =>
        _version ??= string.Join(
            ";",
            _listed.Select(published => $"{published.Name}/{published.CancelledAt?.ToUnixTimeSeconds()}")
        );

    /// <returns>How many requests there have been for a page that was not encoded, with this one.</returns>
    public int NoteRequest() => Interlocked.Increment(ref _requests);

    /// <returns>Null unless the page has been encoded in this way before.</returns>
    public IListTemplate? FindTemplate(PageFormat format)
    {
        foreach (var kept in _templates)
        {
            if (kept.Format == format)
            {
                return kept.Template;
            }
        }

        return null;
    }

    /// <summary>Of two templates that are kept at once, one may be lost, and is then encoded again.</summary>
    public void Keep(PageFormat format, IListTemplate template)
    {
        if (format.Page.After is null && _templates.Length < MaxTemplates && FindTemplate(format) is null)
        {
            _templates = [.. _templates, (format, template)];
        }
    }

    public IEnumerator<TEvent> GetEnumerator() => _listed.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The earliest start comes first, then the newest, and then the highest mRID.</summary>
    private static TEvent[] InListOrder(TEvent[] listed)
    {
        Array.Sort(listed, static (one, other) =>
            (one.Interval.Start, other.CreationTime).CompareTo((other.Interval.Start, one.CreationTime))
                is not 0
                    and var order
                ? order
                : other.Mrid.AsSpan().SequenceCompareTo(one.Mrid)
        );
        return listed;
    }
}

/// <summary>A page of a list, and how it is encoded.</summary>
internal readonly record struct PageFormat(Page Page, Edition Edition, IMessageCodec Codec);
