namespace Sep2.Fleet;

/// <summary>Knows, on the node that judges, which devices violate a control, an envelope or a share at present.</summary>
public sealed class ViolationWatch(
    DeviceIndex deviceIndex,
    ProgramIndex programIndex,
    Timelines timelines,
    ComplianceRuleHistory rules,
    ReadingQueries readings
)
{
    // A series' corridor takes many times the memory of the series, so only the newest are kept for further readings.
    private const int MostSeriesResolved = 2000;

    // A device that posts less often has had its series revised by the next post.
    private static readonly TimeSpan OftenPosted = TimeSpan.FromMinutes(2);

    // An average over a quarter of an hour may be posted as long after its end.
    private static readonly TimeSpan OldestReading = 2 * Expectation.Freshness;

    private readonly Dictionary<Key, WatchedDevice> _watched = [];
    private readonly HashSet<WatchedDevice> _keeping = [];
    private readonly Queue<WatchedDevice> _keepingInOrder = [];
    private readonly HashSet<Key> _violating = [];
    private volatile IReadOnlyCollection<Violation>? _violations;

    /// <summary>Raised when <see cref="Violations"/> has changed. Handlers neither block nor throw.</summary>
    public event Action? Changed;

    /// <summary>False on the other nodes, and until the recent readings have been read. <see cref="Violations"/> says nothing then.</summary>
    public bool IsWatching => _violations is not null;

    /// <summary>One for each device that violates anything, in no order.</summary>
    public IReadOnlyCollection<Violation> Violations => _violations ?? [];

    internal void Forget()
    {
        _violations = null;
        _watched.Clear();
        _keeping.Clear();
        _keepingInOrder.Clear();
        _violating.Clear();
    }

    /// <summary>Takes the recent readings of the devices that are under an order.</summary>
    internal async Task ResumeAsync(DateTimeOffset now, CancellationToken cancel)
    {
        Key[] devices = [.. deviceIndex.All.Where(entry => MayBeUnderOrder(entry, now)).Select(entry => entry.Key)];
        var window = new Interval(now - OldestReading, now + LatestReadings.ClockTolerance);
        await foreach (var own in readings.ReadByDeviceAsync(devices, window, GoodReadings.IsWanted, cancel))
        {
            Take(own[0].Device, own, now);
        }

        Publish(now);
    }

    internal void Follow(Arrivals arrivals, DateTimeOffset now)
    {
        foreach (var device in arrivals.Changed.Keys.Concat(arrivals.Revised.Keys))
        {
            if (deviceIndex.Find(device) is null)
            {
                _watched.Remove(device);
            }
            else if (_watched.TryGetValue(device, out var watched))
            {
                watched.ResolvedUntil = default;
            }
        }

        foreach (var (device, own) in arrivals.Readings)
        {
            Take(device, own, now);
        }

        Publish(now);
    }

    private void Take(Key device, List<DeviceReading> own, DateTimeOffset now)
    {
        if (Find(device, now) is not { } watched)
        {
            return;
        }

        // A reading from a clock that is far ahead would hide every right one until then.
        watched.Take(GoodReadings.Of(own.Where(found => found.Reading.Time <= now + LatestReadings.ClockTolerance)));
        if (watched.IsViolating)
        {
            _violating.Add(device);
        }
        else if (watched.HasSeries)
        {
            KeepCorridorsIfOftenUsed(watched, now);
        }

        watched.LastPosted = now;
    }

    private void Publish(DateTimeOffset now)
    {
        var violations = new List<Violation>();
        foreach (var device in _violating)
        {
            var watched = Find(device, now);
            watched?.EndWhatIsOver(now);
            if (watched?.ViolationOf(device) is { } violation)
            {
                violations.Add(violation);
            }
        }

        _violating.IntersectWith(violations.Select(violation => violation.Device));
        if (_violations is null || !violations.SequenceEqual(_violations))
        {
            _violations = violations;
            Changed?.Invoke();
        }
    }

    /// <returns>Null for a device that is under no order.</returns>
    private WatchedDevice? Find(Key device, DateTimeOffset now)
    {
        if (_watched.TryGetValue(device, out var watched) && now < watched.ResolvedUntil)
        {
            return watched;
        }

        if (deviceIndex.Find(device) is not { } entry || !MayBeUnderOrder(entry, now))
        {
            _watched.Remove(device);
            return null;
        }

        // A series is revised every few minutes and is slow to resolve, so less of it is taken.
        var (back, ahead) =
            entry.Series.Count > 0
                ? (OldestReading + rules.Present.Grace, TimeSpan.FromMinutes(6))
                : (TimeSpan.FromHours(4), TimeSpan.FromHours(1));
        var states = timelines.Of(entry, new(now - back, now + (2 * ahead))).ToList();
        var judged = JudgedDevice.Of(entry);
        watched = _watched[device] = watched ?? new();
        watched.HasSeries = entry.Series.Count > 0;

        watched.ResolvedUntil = now + ahead;
        watched.Corridors =
        [
            .. states
                .Where(state => state.Interval.End > now)
                .SelectMany(Corridor.ControlsIn)
                .DistinctBy(Corridor.SourceOf)
                .Select(control =>
                    (
                        Corridor.SourceOf(control),
                        Corridor.Of(Corridor.SourceOf(control), states, _ => judged, rules.For(control))
                    )
                ),
        ];
        return watched;
    }

    // Each round looks at those that violate, so they keep theirs.
    private void KeepCorridorsIfOftenUsed(WatchedDevice watched, DateTimeOffset now)
    {
        if (now - watched.LastPosted > OftenPosted)
        {
            watched.ForgetCorridors();
            return;
        }

        if (_keeping.Add(watched))
        {
            _keepingInOrder.Enqueue(watched);
        }

        if (
            _keeping.Count > MostSeriesResolved
            && _keepingInOrder.Dequeue() is var oldest
            && _keeping.Remove(oldest)
            && !oldest.IsViolating
        )
        {
            oldest.ForgetCorridors();
        }
    }

    private bool MayBeUnderOrder(DeviceEntry entry, DateTimeOffset now) =>
        entry.Series.Count > 0
        || programIndex.Of(entry).ControlsEndingAfter(now).Any(control => control.Effective().End > now);
}
