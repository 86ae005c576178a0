namespace Sep2.Fleet;

/// <summary>A device as it was at each time of a window, whatever has happened to it since. Get it from a <see cref="PastFleet"/>.</summary>
public sealed class PastDevice
{
    private readonly RecordedDevice _complete;
    private readonly IReadOnlyList<Device> _aggregators;
    private readonly DateTimeOffset _now;

    /// <param name="complete">Its records, with every former value that held in the window.</param>
    /// <param name="aggregators">Those whose profile it may have taken.</param>
    internal PastDevice(
        RecordedDevice recorded,
        Interval window,
        RecordedDevice complete,
        DevicePrograms programs,
        IReadOnlyList<Device> aggregators,
        DateTimeOffset now
    )
    {
        _complete = complete;
        _aggregators = aggregators;
        _now = now;
        Recorded = recorded;
        Window = window;
        Programs = programs;
    }

    public Key Key => _complete.Device.Key;

    public Id<Device> Id => _complete.Device.Id;

    public Stamp? Deleted => _complete.Deleted;

    /// <summary>From its registration to its deletion, in whole seconds.</summary>
    public Interval Registered =>
        new(TimeOf(_complete.Device.Created), Deleted is { } deleted ? TimeOf(deleted) : DateTimeOffset.MaxValue);

    internal RecordedDevice Recorded { get; }

    /// <summary>The time for which its former values have been read.</summary>
    internal Interval Window { get; }

    internal DevicePrograms Programs { get; }

    // Each may have changed its ratings, its minimum, or the modes that reach it.
    private List<Stamp> Changes =>
        field ??= [
            .. _complete.Device.FormerLimits.Select(former => former.Until),
            .. (_complete.Capability?.FormerAbilities ?? []).Select(former => former.Until),
            .. (_complete.Settings?.FormerAbilities ?? []).Select(former => former.Until),
            .. _aggregators
                .Append(_complete.Device)
                .SelectMany(device => device.FormerSetups)
                .Select(former => former.Until),
        ];

    /// <summary>Its ratings and its lawful minimum in the second that a time is in.</summary>
    public DeviceFacts FactsAt(DateTimeOffset time) => At(time).Facts;

    /// <summary>Its link, its ratings and its lawful minimum in the second that a time is in. The entry has nothing else of the past.</summary>
    public DeviceEntry At(DateTimeOffset time) => After(change => TimeOf(change) <= time);

    /// <summary>The device as it was when the control began for it.</summary>
    internal DeviceEntry AtStartOf(Control control)
    {
        var reached = AssignmentsUnder(control).FirstOrDefault()?.Since ?? control.Created;
        return After(change => change.Sequence <= reached.Sequence || change.Time < control.AppliesFrom());
    }

    /// <summary>The device as it was when the control ended, or as it is while that runs.</summary>
    internal DeviceEntry AtEndOf(Control control) => After(change => IsBeforeEndOf(control, change));

    /// <summary>Whether the control was meant for it at some time from its creation to its end.</summary>
    internal bool WasReachedBy(Control control) =>
        AssignmentsUnder(control).Any() && AtStartOf(control).Device.Role != DeviceRole.Aggregator;

    /// <summary>Whether it was in one of the groups, or below one, while the control was meant for it.</summary>
    internal bool WasMemberUnder(Control control, IReadOnlyCollection<Key> groups) =>
        AssignmentsUnder(control).Any(assignment => groups.Any(assignment.Primacies.ContainsKey));

    /// <summary>Cuts a window wherever the device may have changed.</summary>
    public IEnumerable<Interval> Cut(Interval window)
    {
        var edges = Changes
            .Select(TimeOf)
            .Where(window.Contains)
            .Concat([window.Start, window.End])
            .Distinct()
            .Order()
            .ToList();
        return edges.Zip(edges.Skip(1), (start, end) => new Interval(start, end));
    }

    /// <summary>Cuts a window wherever the device may have changed its groups, and gives the programs that it had in each part.</summary>
    internal IEnumerable<(Interval Time, IEnumerable<Key> Programs)> ProgramsDuring(Interval window)
    {
        var assignments = Programs.AssignmentsFrom(_complete.Device.Created).ToList();
        foreach (var (index, assignment) in assignments.Index())
        {
            var time = window.Until(index + 1 < assignments.Count ? TimeOf(assignments[index + 1].Since) : null);
            if (!time.IsEmpty)
            {
                yield return (time, assignment.Primacies.Keys);
                window = window.From(time.End);
            }
        }
    }

    /// <summary>When a change took effect. None counts as later than now, as in the orders that are served.</summary>
    internal DateTimeOffset TimeOf(Stamp change) => Times.Min(change.Time, _now).WholeSeconds();

    private static DeviceSetup SetupAt(Device device, long sequence) =>
        device.FormerSetups.ValueAt(sequence, DeviceSetup.Of(device));

    private IEnumerable<Assignment> AssignmentsUnder(Control control) =>
        Programs
            .AssignmentsFrom(Stamp.Later(_complete.Device.Created, control.Created))
            .Where(assignment =>
                IsBeforeEndOf(control, assignment.Since) && assignment.Primacies.ContainsKey(control.Program())
            );

    private bool IsBeforeEndOf(Control control, Stamp change)
    {
        var isTooLate = change.Sequence > control.Cancelled?.Sequence || change.Time >= control.LatestEnd();
        return !(change.Sequence > Deleted?.Sequence) && (change.Sequence <= control.Created.Sequence || !isTooLate);
    }

    private DeviceEntry After(Func<Stamp, bool> hasHappened)
    {
        var sequence = Changes.Where(hasHappened).Select(change => change.Sequence).DefaultIfEmpty().Max();
        var device = _complete.Device;
        var setup = SetupAt(device, sequence);
        var limits = device.FormerLimits.ValueAt(sequence, device.Limits());
        var aggregator = _aggregators.FirstOrDefault(other => other.Key == setup.Aggregator);
        var entry = new DeviceEntry(
            setup.AppliedTo(device) with
            {
                // An aggregator would be looked up as it is today.
                Aggregator = null,
                Profile = setup.Profile ?? (aggregator is null ? null : SetupAt(aggregator, sequence).Profile),
                Ratings = limits.Ratings,
                LawfulMinimumW = limits.LawfulMinimumW,
                FormerLimits = [],
            }
        );
        foreach (var report in (ReadOnlySpan<DeviceReport?>)[_complete.Capability, _complete.Settings])
        {
            if (report?.AbilitiesAt(sequence) is { } abilities)
            {
                entry.Apply(report with { Facts = abilities, FormerAbilities = null }, deleted: false);
            }
        }

        return entry;
    }
}
