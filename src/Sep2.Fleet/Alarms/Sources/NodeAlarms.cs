namespace Sep2.Fleet;

/// <param name="Device">The device that it hits, if it hits only one.</param>
public sealed record NodeFault(string Name, string Cause, Reference<Device>? Device = null);

/// <summary>Knows of things that are wrong with this node. Register it as a service, and each becomes an alarm.</summary>
public interface INodeFaults
{
    /// <summary>Any thread may ask, at any time.</summary>
    IEnumerable<NodeFault> Faults { get; }
}

/// <summary>The alarms of this node. Each stays in memory until it is stored, since the store may be what has failed.</summary>
public sealed class NodeAlarms(
    IEnumerable<INodeFaults> checks,
    AlarmIndex alarmIndex,
    INodes nodes,
    IFleetStore store,
    TimeProvider clock
) : IAlarmSource
{
    private const string StoreName = "store";

    // Some checks take a minute to find again what they had found before a restart.
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(90);

    private readonly Lock _lock = new();
    private readonly Dictionary<AlarmSlot, Alarm> _unstored = [];
    private readonly HashSet<AlarmSlot> _foundSinceStart = [];
    private readonly long _started = clock.GetTimestamp();

    /// <summary>What is wrong at this moment.</summary>
    public IEnumerable<NodeFault> Faults
    {
        get
        {
            var faults = checks.SelectMany(check => check.Faults);
            return (store.Fault ?? store.StaleReason) is { } cause ? faults.Append(new(StoreName, cause)) : faults;
        }
    }

    public bool Keeps(Alarm alarm)
    {
        lock (_lock)
        {
            var isUnchecked = !_foundSinceStart.Contains(alarm.Slot()) && clock.GetElapsedTime(_started) < WarmUp;
            return alarm.Subject.Node == nodes.Self && !isUnchecked;
        }
    }

    // A fault that has passed before its alarm could be stored is still raised, and ends at the next look.
    public ValueTask<IReadOnlyList<Alarm>?> LookAsync()
    {
        lock (_lock)
        {
            var present = Refresh();
            return new([.. _unstored.Values.UnionBy(present, alarm => alarm.Slot())]);
        }
    }

    /// <summary>The alarms that have been raised here, and that no other node knows of yet.</summary>
    internal List<Alarm> Unstored()
    {
        lock (_lock)
        {
            Refresh();
            return [.. _unstored.Values];
        }
    }

    /// <returns>An alarm for each present fault.</returns>
    private List<Alarm> Refresh()
    {
        var now = clock.GetUtcNow();
        var present = Faults
            .Select(fault => new Alarm(fault.Name, new() { Node = nodes.Self, Device = fault.Device }, now)
            {
                Cause = fault.Cause,
            })
            .ToList();
        foreach (var alarm in present)
        {
            _unstored.TryAdd(alarm.Slot(), alarm with { Key = Key.New() });
            if (clock.GetElapsedTime(_started) < WarmUp)
            {
                _foundSinceStart.Add(alarm.Slot());
            }
        }

        foreach (var open in _unstored.Keys.Select(alarmIndex.Find).OfType<OpenAlarm>().ToList())
        {
            _unstored.Remove(open.Alarm.Slot());
        }

        return present;
    }
}
