using System.Runtime.InteropServices;

namespace Sep2.Benchmarks.State;

internal enum ResponseStatus
{
    Received = 1,
    Started = 2,
    Completed = 3,
    Cancelled = 6,
    Superseded = 7,
}

internal readonly record struct DueResponse(UInt128 Subject, ResponseStatus Status, long Time);

/// <summary>The events that a site holds. It runs them on its meter, and collects the Responses that it owes.</summary>
internal sealed class SiteEvents(SiteMeter meter)
{
    private readonly Lock _lock = new();

    // In order of time. They never overlap, since a newer event replaces all that it touches.
    private readonly List<ListedEvent> _held = [];
    private List<DueResponse> _due = [];
    private UInt128? _running;
    private long _ranUntil;

    /// <summary>The first list stands for what the site held before the run, so its events are not acknowledged again.</summary>
    public void Take(ReadOnlySpan<ListedEvent> list, long now)
    {
        lock (_lock)
        {
            var isFirst = _held.Count == 0 && _running is null;
            RunUntil(now);
            foreach (ref readonly var listed in list)
            {
                if (!listed.IsLive && IndexOf(CollectionsMarshal.AsSpan(_held), listed.Mrid) is >= 0 and var index)
                {
                    Drop(index, listed.IsSuperseded ? ResponseStatus.Superseded : ResponseStatus.Cancelled);
                }
            }

            foreach (ref readonly var listed in list)
            {
                if (listed.IsLive && listed.End > _ranUntil && TryHold(listed) && !isFirst)
                {
                    _due.Add(new(listed.Mrid, ResponseStatus.Received, _ranUntil));
                }
            }
        }
    }

    /// <summary>A copy of the events that have not ended.</summary>
    public ListedEvent[] Held()
    {
        lock (_lock)
        {
            return [.. _held];
        }
    }

    /// <summary>Brings the meter up to now, and gives up the Responses that have become due.</summary>
    public List<DueResponse> TakeResponses(long now)
    {
        lock (_lock)
        {
            RunUntil(now);
            var due = _due;
            _due = [];
            return due;
        }
    }

    private static int IndexOf(ReadOnlySpan<ListedEvent> events, UInt128 mrid)
    {
        for (var index = 0; index < events.Length; index++)
        {
            if (events[index].Mrid == mrid)
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>A notification and a poll can overtake each other, so a list may be older than what the site holds.</summary>
    /// <returns>False if the site holds this event already, or a newer one in its time.</returns>
    private bool TryHold(in ListedEvent listed)
    {
        var held = CollectionsMarshal.AsSpan(_held);
        var first = 0;
        while (first < held.Length && held[first].End <= listed.Start)
        {
            first++;
        }

        var overlapped = 0;
        for (; first + overlapped < held.Length && held[first + overlapped].Overlaps(listed); overlapped++)
        {
            if (held[first + overlapped].Created >= listed.Created)
            {
                return false;
            }
        }

        for (; overlapped > 0; overlapped--)
        {
            Drop(first, ResponseStatus.Superseded);
        }

        _held.Insert(first, listed);
        return true;
    }

    private void Drop(int index, ResponseStatus status)
    {
        _due.Add(new(_held[index].Mrid, status, _ranUntil));
        _held.RemoveAt(index);
    }

    private void RunUntil(long now)
    {
        while (_held is [var first, ..] && first.Start <= now)
        {
            if (_running != first.Mrid)
            {
                _running = first.Mrid;
                _due.Add(new(first.Mrid, ResponseStatus.Started, Math.Max(first.Start, _ranUntil)));
            }

            meter.RunUntil(first.Start, Workload.DefaultW);
            meter.RunUntil(Math.Min(first.End, now), first.Limits.ExportW);
            if (first.End > now)
            {
                break;
            }

            _due.Add(new(first.Mrid, ResponseStatus.Completed, first.End));
            _held.RemoveAt(0);
        }

        meter.RunUntil(now, Workload.DefaultW);
        _ranUntil = Math.Max(_ranUntil, now);
    }
}
