using System.IO.Pipelines;

namespace Sep2.Dnp3;

/// <summary>An outstation's points, and the events of each of its masters, connected or away. It is safe for any thread.</summary>
public sealed class Outstation
{
    private readonly OutstationOptions _options;
    private readonly TimeProvider _clock;
    private readonly Associations _associations;

    /// <exception cref="ArgumentException">A point or an option is wrong.</exception>
    public Outstation(IReadOnlyCollection<PointDefinition> points, OutstationOptions options, TimeProvider clock)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.EventLimit, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.FragmentSize, OutstationOptions.MinFragmentSize);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.FragmentSize, OutstationOptions.MaxFragmentSize);
        _options = options;
        _clock = clock;
        _associations = new(options.EventLimit);
        Table = new(points);
    }

    /// <summary>Guards the values, the associations and the session of each connection.</summary>
    internal Lock Gate { get; } = new();

    internal PointTable Table { get; }

    /// <summary>Sets present values. Until a point has one, it has the restart flag.</summary>
    /// <param name="values">Those that are no news.</param>
    /// <param name="changes">Those that also become events, if their points have a class.</param>
    public void Update(ReadOnlySpan<PointValue> values, ReadOnlySpan<PointValue> changes)
    {
        Connection[] connections;
        lock (Gate)
        {
            foreach (ref readonly var value in values)
            {
                Table.Values[PlaceOf(value)] = value;
            }

            foreach (ref readonly var change in changes)
            {
                var place = PlaceOf(change);
                Table.Values[place] = change;
                AddEvent(Table.Formats[place], change);
            }

            connections = changes.IsEmpty
                ? []
                : [.. _associations.All.Select(each => each.Connection).OfType<Connection>()];
        }

        Array.ForEach(connections, connection => connection.Turn());
    }

    /// <summary>Serves one connection until it closes or <paramref name="stop"/> is cancelled.</summary>
    /// <param name="master">Names the master, so that it gets its unconfirmed events when it comes back.</param>
    /// <param name="onDropped">Replaces <see cref="LinkOptions.OnDropped"/> for this connection.</param>
    /// <returns>Why the connection has closed.</returns>
    public async Task<LinkClosedException> ServeAsync(
        IDuplexPipe pipe,
        string master,
        IOutstationHandler handler,
        Action<string>? onDropped = null,
        CancellationToken stop = default
    )
    {
        var options = _options with { Link = _options.Link with { OnDropped = onDropped ?? _options.Link.OnDropped } };
        Association association;
        ServedMaster served;
        lock (Gate)
        {
            association = _associations.Open(master);
            served = new(pipe, this, association, handler, options, _clock);
            association.Connection = served.Connection;
        }

        using var stopping = stop.Register(() =>
            served.Connection.Close(new LinkClosedException("the outstation is stopping"))
        );
        var reason = await served.Connection.RunAsync().ConfigureAwait(false);
        lock (Gate)
        {
            _associations.Close(association);
        }

        await served.WaitUntilIdleAsync().ConfigureAwait(false);
        return reason;
    }

    /// <summary>Copies the counters at these places of the table to their frozen counters.</summary>
    internal void Freeze(IEnumerable<int> places)
    {
        var now = _clock.GetUtcNow();
        PointValue[] frozen;
        lock (Gate)
        {
            frozen =
            [
                .. places.Select(place => Table.Values[place] with { Type = PointType.FrozenCounter, Time = now }),
            ];
        }

        Update([], frozen);
    }

    private int PlaceOf(in PointValue value) =>
        Table.PlaceOf(value.Type, value.Index) is >= 0 and var place
            ? place
            : throw new ArgumentException($"The outstation has no {value.Type} {value.Index}.", nameof(value));

    private void AddEvent(PointFormats point, in PointValue change)
    {
        if (point.Class == 0)
        {
            return;
        }

        var timed = change.Time is null ? change with { Time = _clock.GetUtcNow() } : change;
        foreach (var association in _associations.All)
        {
            var hadOverflowed = association.Events.HasOverflowed;
            association.Events.Add(point, timed);
            if (association.Events.HasOverflowed && !hadOverflowed)
            {
                _options.OnOverflow?.Invoke(association.Master ?? "its first master");
            }
        }
    }
}
