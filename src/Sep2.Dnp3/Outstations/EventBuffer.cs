namespace Sep2.Dnp3;

/// <summary>The events that one master has not confirmed, oldest first. Those of one fragment at a time are sent.</summary>
internal sealed class EventBuffer(int limit)
{
    private readonly LinkedList<Entry> _events = [];
    private readonly List<LinkedListNode<Entry>> _sent = [];
    private readonly int[] _unsentByClass = new int[4];
    private bool _hasDroppedSinceSending;

    /// <summary>How many events there have ever been, which is also the number of the newest.</summary>
    public long Added { get; private set; }

    /// <summary>Holds from a dropped event until the master confirms a fragment that has indicated the loss.</summary>
    public bool HasOverflowed { get; private set; }

    /// <summary>The classes that have events besides those that wait for their confirmation.</summary>
    public Classes Waiting =>
        (_unsentByClass[1] > 0 ? Classes.Class1 : 0)
        | (_unsentByClass[2] > 0 ? Classes.Class2 : 0)
        | (_unsentByClass[3] > 0 ? Classes.Class3 : 0);

    public bool HasSent => _sent.Count > 0;

    public void Add(PointFormats point, in PointValue value)
    {
        if (_events.Count == limit)
        {
            var oldest = _events.First!.Value;
            _unsentByClass[oldest.Point.Class] -= oldest.IsSent ? 0 : 1;
            _events.RemoveFirst();
            HasOverflowed = true;
            _hasDroppedSinceSending = true;
        }

        _events.AddLast(new Entry(point, value, ++Added));
        _unsentByClass[point.Class]++;
    }

    /// <summary>Writes the selected events, which then count as sent.</summary>
    /// <returns>False if the fragment is full, and more are selected.</returns>
    public bool WriteTo(ResponseWriter writer, EventSelection selection)
    {
        _hasDroppedSinceSending = false;
        for (var node = _events.First; node is not null && node.ValueRef.Number <= selection.Newest; node = node.Next)
        {
            ref var entry = ref node.ValueRef;
            if (selection.FilterFor(entry.Point) is not { } filter)
            {
                continue;
            }

            if (!writer.TryWrite(filter.Format ?? entry.Point.Event, entry.Value, isListed: true))
            {
                return false;
            }

            filter.Remaining--;
            entry.IsSent = true;
            _unsentByClass[entry.Point.Class]--;
            _sent.Add(node);
        }

        return true;
    }

    /// <summary>Removes the events that were sent.</summary>
    public void Confirm()
    {
        foreach (var node in _sent)
        {
            // An overflow may have dropped it meanwhile.
            node.List?.Remove(node);
        }

        _sent.Clear();
        HasOverflowed = _hasDroppedSinceSending;
    }

    /// <summary>The events that were sent will not be confirmed, and wait again.</summary>
    public void Release()
    {
        foreach (var node in _sent.Where(node => node.List is not null))
        {
            node.ValueRef.IsSent = false;
            _unsentByClass[node.ValueRef.Point.Class]++;
        }

        _sent.Clear();
    }

    /// <summary>A buffer with the same events, none of which is sent.</summary>
    public EventBuffer Copy()
    {
        var copy = new EventBuffer(limit) { HasOverflowed = HasOverflowed };
        foreach (var entry in _events)
        {
            copy.Add(entry.Point, entry.Value);
        }

        return copy;
    }

    private record struct Entry(PointFormats Point, PointValue Value, long Number)
    {
        public bool IsSent { get; set; }
    }
}
