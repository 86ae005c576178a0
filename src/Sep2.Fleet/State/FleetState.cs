using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Sep2.Fleet;

/// <summary>The fleet in memory. It changes only by applying the store's feed, and is read without locks.</summary>
public sealed class FleetState
{
    private readonly ConditionalWeakTable<GroupTree, ConcurrentDictionary<string, DevicePrograms>> _sharedPrograms = [];
    private readonly ConcurrentDictionary<string, StationMemory> _stations = new();
    private readonly ConcurrentDictionary<string, TunnelClaim> _claims = new();
    private readonly ConcurrentDictionary<Key, DispatchMark> _dispatchMarks = new();
    private readonly ConcurrentDictionary<string, SharedTrust> _sharedTrust = new();
    private volatile GroupTree _groups = GroupTree.Empty;
    private volatile ImmutableSortedSet<Transition> _transitions = Transition.None;
    private volatile TransitionMark _transitionMark = new(default, 0);
    private volatile ServerRates _rates = new(Rates.Unset);
    private long _sequence;

    public FleetState(IFleetStore store)
    {
        store.Follow(Apply);

        // The run before may have served what stands, and have been killed before it could note that.
        foreach (var series in Series.Devices.SelectMany(entry => entry.Series))
        {
            series.FetchMark!.Set();
        }
    }

    /// <summary>Raised on the store's writer after each commit is applied. Handlers neither block nor throw.</summary>
    public event Action<Commit>? Applied;

    /// <summary>Everything up to this commit is in memory. Read it before the state that a guard is to cover.</summary>
    public long Sequence => Volatile.Read(ref _sequence);

    public DeviceIndex Devices { get; } = new();

    public ControlIndex Controls { get; } = new();

    public ScheduleIndex Schedules { get; } = new();

    public SeriesIndex Series { get; } = new();

    public CurveIndex Curves { get; } = new();

    public SubscriptionIndex Subscriptions { get; } = new();

    public AccessIndex Access { get; } = new();

    public ForwardMark? ForwardMark { get; private set; }

    public ServerRates ServerRates => _rates;

    public GroupTree Groups => _groups;

    /// <summary>The starts and ends that are not in the audit trail yet.</summary>
    internal ImmutableSortedSet<Transition> Transitions => _transitions;

    internal TransitionMark TransitionMark => _transitionMark;

    /// <summary>By name.</summary>
    public IReadOnlyDictionary<string, SharedTrust> SharedTrust => _sharedTrust;

    public TunnelClaim? ClaimOf(string place) => _claims.GetValueOrDefault(place);

    /// <summary>It changes only after the plan's controls are in memory.</summary>
    internal DispatchMark? DispatchMarkOf(Key group) => _dispatchMarks.GetValueOrDefault(group);

    public StationMemory? MemoryOf(string station) => _stations.GetValueOrDefault(station);

    public DevicePrograms ProgramsOf(DeviceEntry entry)
    {
        var (device, own, groups) = (entry.Device, Controls.Of(entry.Key), _groups);
        if (
            entry.Programs is { } cached
            && ReferenceEquals(cached.Device, device)
            && cached.Programs.OwnControls == own
            && cached.Programs.Groups == groups
        )
        {
            return cached.Programs;
        }

        var programs = own.IsEmpty ? WithoutOwnControls(device, groups) : new(device, own, groups);
        entry.Programs = new(device, programs);
        return programs;
    }

    /// <summary>Those of a member of the group that has no other group and no orders of its own.</summary>
    public DevicePrograms ProgramsOfMember(Group group) =>
        new(new(default, default) { Groups = [group.Key] }, ControlSet.Empty, _groups);

    /// <summary>The segments of the device's series that stand or have lately applied within the window, as controls.</summary>
    public IEnumerable<Control> SegmentsOf(DeviceEntry entry, Interval window) =>
        entry.Series.SelectMany(series => SegmentsOf(entry, series, window));

    /// <inheritdoc cref="SegmentsOf(DeviceEntry, Interval)"/>
    public IEnumerable<Control> SegmentsOf(DeviceEntry entry, OrderSeries series, Interval window) =>
        series.SegmentsWithin(window).Select(SegmentControls.Of(entry.Device, series, Schedules).From);

    /// <summary>The device's own rates, then its aggregator's, its groups' by primacy, and the server's.</summary>
    public IEnumerable<Rates> RatesOf(DeviceEntry? entry)
    {
        if (entry is not null)
        {
            yield return entry.Device.Rates;
            foreach (var program in ProgramsOf(entry).Current)
            {
                yield return (program.Group?.Rates ?? Devices.Find(entry.Device.Aggregator)?.Device.Rates)
                    ?? Rates.Unset;
            }
        }

        yield return _rates.Rates;
    }

    /// <summary>Devices with the same groups and no past or default of their own get the same instance.</summary>
    internal DevicePrograms WithoutOwnControls(Device device, GroupTree groups)
    {
        var isShared = device.DefaultControl.IsEmpty && device.FormerDefaults.IsEmpty && device.FormerGroups.IsEmpty;
        return isShared
            ? _sharedPrograms
                .GetOrCreateValue(groups)
                .GetOrAdd(string.Concat(device.Groups), _ => new(device, ControlSet.Empty, groups))
            : new(device, ControlSet.Empty, groups);
    }

    private void Apply(Commit commit)
    {
        var groups = _groups;
        var (controls, retired) = (new List<Control>(), new List<Control>());
        foreach (var (record, deleted) in commit.Writes)
        {
            switch (record)
            {
                case Device device when deleted:
                    Series.Remove(Devices.Find(device.Key));
                    Devices.Remove(device);
                    break;
                case Device device:
                    Devices.Put(device);
                    break;
                case OrderSeries series:
                    Series.Apply(Devices.Find(series.Device)!, series, deleted);
                    break;
                case DevicePart part:
                    Devices.Apply(part, deleted);
                    break;
                case Group group:
                    groups = deleted ? groups.Without(group) : groups.With(group);
                    _ = deleted && _dispatchMarks.TryRemove(group.Key, out _);
                    break;
                case Control control when deleted:
                    retired.Add(control);
                    groups = control.Device is null ? groups.Without(control.Program(), control) : groups;
                    Schedules.Forget(control);
                    break;
                case Control control:
                    controls.Add(control);
                    groups = control.Device is null ? groups.With(control.Program(), control) : groups;
                    break;
                case Schedule schedule:
                    Schedules.Apply(schedule, deleted);
                    break;
                case TunnelClaim claim:
                    _claims[claim.Place] = claim;
                    break;
                case SharedTrust shared:
                    _sharedTrust[shared.Name] = shared;
                    break;
                case StationMemory memory:
                    _stations[memory.Station] = memory;
                    break;
                case Curve curve:
                    Curves.Apply(curve, deleted);
                    break;
                case Subscription subscription:
                    Subscriptions.Apply(subscription, deleted);
                    break;
                case SubscriptionMark heard:
                    Subscriptions.Apply(heard);
                    break;
                case ServerRates rates:
                    _rates = rates;
                    break;
                case AccessToken or User or CookieKey:
                    Access.Apply(record, deleted);
                    break;
                case ForwardMark forwarded:
                    ForwardMark = forwarded;
                    break;
                case TransitionMark mark:
                    _transitions = _transitions.Except(
                        _transitions.TakeWhile(transition => transition.Time <= mark.Time).Where(mark.Covers)
                    );
                    _transitionMark = mark;
                    break;
            }
        }

        if (controls.Count > 0)
        {
            ApplyControls(controls);
        }

        Controls.Remove(retired);
        _groups = groups;
        foreach (var mark in commit.Writes.Select(write => write.Record).OfType<DispatchMark>())
        {
            _dispatchMarks[mark.Group] = mark;
        }

        Volatile.Write(ref _sequence, commit.Stamp.Sequence);
        Applied?.Invoke(commit);
    }

    private void ApplyControls(List<Control> controls)
    {
        Controls.Apply(controls);
        var transitions = _transitions.ToBuilder();
        foreach (var control in controls)
        {
            if (control.Schedule is not null)
            {
                Schedules.Apply(control);
            }

            foreach (var transition in new[] { Transition.StartOf(control), Transition.EndOf(control) })
            {
                _ =
                    transition.Time > control.Cancelled?.Time || _transitionMark.Covers(transition)
                        ? transitions.Remove(transition)
                        : transitions.Add(transition);
            }
        }

        _transitions = transitions.ToImmutable();
    }
}
