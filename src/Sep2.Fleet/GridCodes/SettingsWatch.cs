namespace Sep2.Fleet;

/// <summary>Raises an alarm for each device whose settings still differ from its orders when it has had time to follow them.</summary>
public sealed class SettingsWatch(
    DeviceIndex deviceIndex,
    ProgramIndex programIndex,
    FleetWriter writer,
    SettingsComparison comparison,
    Presence presence,
    TimeProvider clock
) : IDisposable
{
    private const string AlarmName = "settingsDiffer";

    /// <summary>A larger fleet is checked less often: 100,000 devices once a minute.</summary>
    private static readonly TimeSpan PausePerDevice = TimeSpan.FromMicroseconds(600);

    private readonly SemaphoreSlim _checking = new(1);

    // A node that starts knows of none, so an alarm may come later for that, and never earlier.
    private Dictionary<Key, PendingDifference[]> _pending = [];
    private DateTimeOffset _lastCheck;

    public bool IsDue => (clock.GetUtcNow() - _lastCheck).Duration() >= PausePerDevice * deviceIndex.Count;

    /// <summary>Adds what follows at once from new settings, to the change that stores them.</summary>
    public void Judge(Change change, DeviceEntry entry, WholeReport.Abilities settings)
    {
        var differences = comparison.DifferencesOf(entry, HeldSettings.Of(settings));
        if (differences.Count == 0)
        {
            SetAlarm(change, entry, raised: false);
        }
        else if (HasDeparted(entry, differences))
        {
            SetAlarm(change, entry, raised: true);
        }
    }

    /// <summary>Raises the alarms that are due, and clears those whose cause has gone. It writes only what has changed.</summary>
    public async Task CheckAsync(CancellationToken cancel = default)
    {
        await _checking.WaitAsync(cancel);
        try
        {
            foreach (var verdicts in FindChanges(cancel).Chunk(AlarmKeeper.AlarmsPerCommit))
            {
                cancel.ThrowIfCancellationRequested();
                await writer.CommitAsync(AuditTrail.Server, change =>
                {
                    foreach (var (entry, raised) in verdicts.Where(StillHolds))
                    {
                        SetAlarm(change, entry, raised);
                    }
                });
            }
        }
        finally
        {
            _checking.Release();
        }
    }

    public void Dispose() => _checking.Dispose();

    private static ReportedAlarm? AlarmOf(DeviceEntry entry) =>
        entry.Parts<ReportedAlarm>().FirstOrDefault(alarm => alarm.Name == AlarmName);

    private static void SetAlarm(Change change, DeviceEntry entry, bool raised)
    {
        var known = AlarmOf(entry);
        if (raised != (known?.Active == true))
        {
            // A clock that was set back must not hold the alarm as it is.
            ReportedAlarm.Report(change, entry, AlarmName, raised, Times.Max(change.Time, known?.Time ?? default));
        }
    }

    // A report, an order or a deletion may have come since the device was looked at.
    private bool StillHolds((DeviceEntry Entry, bool Raised) verdict) =>
        deviceIndex.Find(verdict.Entry.Key) is not null
        && (!verdict.Raised || comparison.DifferencesOf(verdict.Entry).Count > 0);

    /// <summary>
    /// Whether the device has moved to a lasting setting that nobody has ordered. One that repeats its last value, or takes
    /// up an earlier order, may only be behind. So may one that reports for the first time and has not read a default.
    /// </summary>
    private bool HasDeparted(DeviceEntry entry, IReadOnlyList<Difference> differences)
    {
        var before = comparison.HeldBy(entry);
        if (before is null && !entry.Milestones.HasFlag(Milestones.FetchedDefault))
        {
            return false;
        }

        bool IsNews(Difference difference) =>
            difference.Reported is { } held
                ? before?.Values.Find(difference.Mode)?.Number() != held && !WasOrdered(entry, difference.Mode, held)
                : before?.Disables(difference.Mode, entry.Facts) != true && !WasLeftOut(entry, difference.Mode);

        return differences.Any(IsNews);
    }

    private bool WasOrdered(DeviceEntry entry, Mode mode, decimal held)
    {
        var programs = programIndex.Of(entry);
        return programs
            .FormerDefaults.Select(former => former.Value)
            .Concat(programs.EverAssigned.Select(group => group.DefaultControl))
            .Any(modes => modes.Find(mode) is { } setting && HeldSettings.Keeps(setting, held));
    }

    /// <summary>Whether the device has had a default without the mode, which it may still follow.</summary>
    private bool WasLeftOut(DeviceEntry entry, Mode mode) =>
        programIndex
            .Of(entry)
            .FormerDefaults.Any(former =>
                former.Until.Sequence > entry.Device.Created.Sequence && !former.Value.Contains(mode)
            );

    private List<(DeviceEntry Entry, bool Raised)> FindChanges(CancellationToken cancel)
    {
        _lastCheck = clock.GetUtcNow();
        var differencesOf = comparison.ForMany();
        var (pendingByDevice, changes) = (new Dictionary<Key, PendingDifference[]>(), new List<(DeviceEntry, bool)>());
        foreach (var entry in deviceIndex.All)
        {
            cancel.ThrowIfCancellationRequested();
            var (isRaised, isOverdue) = (AlarmOf(entry)?.Active == true, false);
            if (differencesOf(entry) is { Count: > 0 } differences)
            {
                var found = pendingByDevice[entry.Key] = PendingOf(entry, differences, isRaised);
                isOverdue = Array.Exists(found, pending => pending.IsOverdue);
            }

            if (isOverdue != isRaised)
            {
                changes.Add((entry, isOverdue));
            }
        }

        _pending = pendingByDevice;
        return changes;
    }

    /// <summary>A difference is overdue once the device has stayed in contact for three of its periods without mending it.</summary>
    private PendingDifference[] PendingOf(DeviceEntry entry, IReadOnlyList<Difference> differences, bool isRaised)
    {
        var known = _pending.GetValueOrDefault(entry.Key, []);
        var wasOverdue = Array.Exists(known, pending => pending.IsOverdue);
        if (wasOverdue && !isRaised)
        {
            // A report that agreed has cleared the alarm since, so what differs now is new.
            known = [];
        }

        // A report or another node has raised the alarm, so which difference caused it is not known here.
        var isInherited = isRaised && !wasOverdue;
        return
        [
            .. differences.Select(difference =>
            {
                var earlier = Array.Find(known, pending => pending.Mode == difference.Mode);
                if (earlier is { IsOverdue: true })
                {
                    return earlier;
                }

                var ordered = difference.Reported is null ? (decimal?)null : difference.Ordered.Number();
                var isOnline = presence.IsOnline(entry);
                var since = isOnline && earlier?.Ordered == ordered ? earlier?.Since : null;
                return new PendingDifference(
                    difference.Mode,
                    ordered,
                    isOnline ? since ?? _lastCheck : null,
                    IsOverdue: isInherited || entry.LastSeen - since >= presence.SilenceLimit(entry)
                );
            }),
        ];
    }

    /// <param name="Ordered">The value of a lasting setting. Another one starts the wait again.</param>
    /// <param name="Since">Null while the device is offline.</param>
    private sealed record PendingDifference(Mode Mode, decimal? Ordered, DateTimeOffset? Since, bool IsOverdue);
}
