namespace Sep2.Iec104;

/// <summary>
/// The connections from one control centre to a controlled station, of which one is started at a time. The group keeps
/// each event until a master has acknowledged it, on whichever connection. It is safe for concurrent use.
/// </summary>
/// <param name="eventLimit">The ASDUs that are kept. One more drops the oldest.</param>
public sealed class RedundancyGroup(int eventLimit, TimeZoneInfo timeZone)
{
    private readonly Lock _lock = new();
    private readonly Asdu[] _events = new Asdu[
        eventLimit > 0 ? eventLimit : throw new ArgumentOutOfRangeException(nameof(eventLimit))
    ];
    private GroupConnection? _started;

    // Events are numbered from 0. These are the oldest that is kept, the next to be sent, and the next to be added.
    private long _oldest;
    private long _unsent;
    private long _next;

    /// <summary>The ASDUs that no master has acknowledged yet.</summary>
    public int Unacknowledged
    {
        get
        {
            lock (_lock)
            {
                return (int)(_next - _oldest);
            }
        }
    }

    internal ExecutedCommands Executed { get; } = new();

    /// <summary>Lets one request be handled at a time, so that a command from before a switch-over cannot overtake a later one.</summary>
    internal SemaphoreSlim Handling { get; } = new(1);

    internal long NextNumber => Volatile.Read(ref _next);

    /// <summary>Sends the values on the started connection, or keeps them until there is one.</summary>
    /// <returns>How many older ASDUs were dropped to make room.</returns>
    public int Send(CommonAddress station, ReadOnlySpan<PointValue> points)
    {
        var asdus = PointPacker.Pack(points, Cause.Spontaneous, station, 0, timeZone);
        GroupConnection? started;
        int dropped;
        lock (_lock)
        {
            foreach (var asdu in asdus)
            {
                _events[_next++ % _events.Length] = asdu;
            }

            dropped = (int)Math.Max(0, _next - _oldest - _events.Length);
            _oldest += dropped;
            started = _started;
        }

        started?.Wake();
        return dropped;
    }

    /// <summary>Makes this the started connection, which is sent everything that is unacknowledged.</summary>
    /// <returns>The connection that was started before, if it is another.</returns>
    internal GroupConnection? Start(GroupConnection connection)
    {
        lock (_lock)
        {
            var before = _started;
            if (before == connection)
            {
                return null;
            }

            _started = connection;
            _unsent = _oldest;
            return before;
        }
    }

    internal void Stop(GroupConnection connection)
    {
        lock (_lock)
        {
            if (_started == connection)
            {
                _started = null;
            }
        }
    }

    /// <summary>Takes the next event for the started connection, if its number is below <paramref name="before"/>.</summary>
    internal bool TryTake(GroupConnection connection, long before, out Asdu asdu, out long number)
    {
        lock (_lock)
        {
            number = Math.Max(_unsent, _oldest);
            if (_started != connection || number >= Math.Min(before, _next))
            {
                asdu = default;
                return false;
            }

            asdu = _events[number % _events.Length];
            _unsent = number + 1;
            return true;
        }
    }

    internal void Acknowledge(long number)
    {
        lock (_lock)
        {
            _oldest = Math.Max(_oldest, number + 1);
        }
    }
}
