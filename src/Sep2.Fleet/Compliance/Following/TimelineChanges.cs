namespace Sep2.Fleet;

/// <summary>Notes whose timelines the commits may have changed, so that only those are resolved again.</summary>
public sealed class TimelineChanges(DeviceIndex deviceIndex, GroupMembers members) : IIndex
{
    private readonly Lock _gate = new();
    private Dictionary<Key, DateTimeOffset> _devices = [];
    private Dictionary<Key, DateTimeOffset> _programs = [];
    private Dictionary<Key, DateTimeOffset> _envelopes = [];
    private volatile bool _isWanted;

    /// <summary>Only the node that judges takes notes.</summary>
    internal bool IsWanted
    {
        set
        {
            lock (_gate)
            {
                (_isWanted, _devices, _programs, _envelopes) = (value, [], [], []);
            }
        }
    }

    /// <summary>Moves the notes into the arrivals: each device, with the time of its first change.</summary>
    internal void MoveTo(Arrivals arrivals)
    {
        var changed = arrivals.Changed;
        Dictionary<Key, DateTimeOffset> devices;
        Dictionary<Key, DateTimeOffset> programs;
        lock (_gate)
        {
            (devices, programs, _devices, _programs) = (_devices, _programs, [], []);
            (arrivals.Revised, _envelopes) = (_envelopes, []);
        }

        foreach (var (device, time) in devices)
        {
            changed[device] = time;
        }

        foreach (var (program, time) in programs)
        {
            foreach (var entry in program == DeviceProgram.FleetKey ? deviceIndex.All : members.Scan(program))
            {
                changed[entry.Key] = Times.Min(time, changed.GetValueOrDefault(entry.Key, time));
            }
        }
    }

    void IIndex.Apply(Commit commit)
    {
        if (!_isWanted)
        {
            return;
        }

        lock (_gate)
        {
            foreach (var write in commit.Writes)
            {
                if (write.Record is OrderSeries series && series.IsEnvelope())
                {
                    _envelopes.TryAdd(series.Device, commit.Stamp.Time);
                }
                else if (DeviceOf(write) is { } device)
                {
                    _devices.TryAdd(device, commit.Stamp.Time);
                }
                else if (ProgramOf(write) is { } program)
                {
                    _programs.TryAdd(program, commit.Stamp.Time);
                }
            }
        }
    }

    private static Key? DeviceOf(Write write) =>
        write.Record switch
        {
            Device device => device.Key,
            Control { Device: { } named } when !write.Deleted => named.Key,
            OrderSeries series => series.Device,
            DeviceReport { Topic: ReportTopic.Capability or ReportTopic.Settings } report => report.Device,
            _ => null,
        };

    private static Key? ProgramOf(Write write) =>
        write.Record switch
        {
            Group group => group.Key,
            Control control when !write.Deleted => control.Program(),
            _ => null,
        };
}
