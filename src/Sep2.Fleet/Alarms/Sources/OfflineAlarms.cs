using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>
/// Finds the devices that have gone silent. Silence counts only while the server could have heard the device, so that a
/// restart or a failure of the store puts no device offline. Those behind one failed aggregator or gateway are one alarm.
/// </summary>
public sealed class OfflineAlarms(
    DeviceIndex deviceIndex,
    AlarmIndex alarmIndex,
    AlarmSubjects subjects,
    Presence presence,
    IOwnership ownership,
    IFleetStore store,
    TimeProvider clock
) : IAlarmSource
{
    public const string Name = "offline";

    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(10);

    private readonly FleetWalk _walk = new(deviceIndex);

    // When each aggregator or gateway was last found failed. Its devices need time to come back after it.
    private Dictionary<AlarmSubject, DateTimeOffset> _lastFailed = [];
    private (DateTimeOffset Time, long Timestamp) _lastLook = (clock.GetUtcNow(), clock.GetTimestamp());
    private DateTimeOffset _listeningSince = clock.GetUtcNow();

    public TimeSpan Period => FleetWalk.Period;

    public bool Keeps(Alarm alarm) => alarm is { Name: Name, Subject.Node: null };

    public ValueTask<IReadOnlyList<Alarm>?> LookAsync() => new(IsListening() && _walk.TakeTurn() ? Walk() : null);

    // The server does not see the traffic of a forwarded connection, so it cannot tell when that stops.
    private static bool IsWatched(DeviceEntry entry) =>
        entry.LastSeen is not null && entry.Device.Enabled && entry.Device.Link.Protocol != LinkProtocol.Forward;

    // A link that has just come up is heard from before its status is stored.
    private static DateTimeOffset LastContactOf(DeviceEntry entry) =>
        Times.Max(entry.LastSeen ?? default, entry.LinkStatus()?.Since ?? default);

    private static Alarm? OwnAlarmOf(DeviceEntry entry) =>
        entry.OpenAlarms.FirstOrDefault(open => open.Alarm.Name == Name)?.Alarm;

    private bool IsListening()
    {
        var (now, timestamp) = (clock.GetUtcNow(), clock.GetTimestamp());
        var clockStep = now - _lastLook.Time - clock.GetElapsedTime(_lastLook.Timestamp, timestamp);
        _lastLook = (now, timestamp);
        var couldHear = store is { Fault: null, StaleReason: null } && ownership.OwnsJob(SoleJob.WatchAlarms);
        if (!couldHear || clockStep.Duration() > ClockTolerance)
        {
            _listeningSince = now;
            return false;
        }

        return true;
    }

    private List<Alarm> Walk()
    {
        var now = clock.GetUtcNow();
        var alarms = new List<Alarm>();
        var behind = new Dictionary<AlarmSubject, List<DeviceEntry>>();
        foreach (var entry in deviceIndex.All.Where(IsWatched))
        {
            if (subjects.AccessOf(entry.Device) is { } access)
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(behind, access, out _) ??= []).Add(entry);
            }
            else if (AlarmOf(entry, _listeningSince, now) is { } alarm)
            {
                alarms.Add(alarm);
            }
        }

        _lastFailed = _lastFailed.Where(item => behind.ContainsKey(item.Key)).ToDictionary();
        alarms.AddRange(behind.SelectMany(item => AlarmsBehind(item.Key, item.Value, now)));
        return alarms;
    }

    /// <param name="all">The devices behind it, and an aggregator itself.</param>
    private IEnumerable<Alarm> AlarmsBehind(AlarmSubject access, List<DeviceEntry> all, DateTimeOffset now)
    {
        var listeningSince = Times.Max(_listeningSince, _lastFailed.GetValueOrDefault(access));
        if (all is [var only])
        {
            return AlarmOf(only, listeningSince, now) is { } alarm ? [alarm] : [];
        }

        var aggregator = all.Find(entry => entry.Key == access.Device?.Key);
        var devices = all.FindAll(entry => entry != aggregator);
        var isOpen = alarmIndex.Find(new AlarmSlot(Name, access)) is not null;
        bool IsGone(DeviceEntry entry) =>
            isOpen ? !presence.IsOnline(entry) : AlarmOf(entry, listeningSince, now) is not null;

        // An aggregator that still polls may have lost all its devices. One device alone says nothing about it.
        var hasLostAll = devices.Count > 1 && devices.TrueForAll(IsGone);
        var isSilent = aggregator is not null && IsGone(aggregator);
        if (hasLostAll || isSilent)
        {
            _lastFailed[access] = now;
            var shared = new Alarm(Name, access, now)
            {
                Cause = isSilent ? "The aggregator is silent." : "No device behind it is heard from.",
                Devices = devices.Count,
                LastSeen = (isSilent ? all : devices).Max(entry => entry.LastSeen),
            };
            var earlier = devices.Where(entry => !presence.IsOnline(entry)).Select(OwnAlarmOf).OfType<Alarm>();
            return earlier.Append(shared);
        }

        // Behind a failure, devices time out one by one. A device has failed alone only if another was heard from later.
        var lastSignOfLife = (devices.Count > 1 ? devices : all).Max(entry => SignOfLifeOf(entry, now));
        return devices
            .Where(entry => OwnAlarmOf(entry) is not null || lastSignOfLife > TimeoutOf(entry))
            .Select(entry => AlarmOf(entry, listeningSince, now))
            .OfType<Alarm>();
    }

    private DateTimeOffset? SignOfLifeOf(DeviceEntry entry, DateTimeOffset now) =>
        entry.Device.Link.IsDriven() && presence.IsOnline(entry) ? now : entry.LastSeen;

    private DateTimeOffset TimeoutOf(DeviceEntry entry) =>
        LastContactOf(entry)
        + (entry.Device.Link.IsDriven() ? AbsenceTracker.DropOutAfter : presence.SilenceLimit(entry));

    /// <returns>Null unless the device is offline.</returns>
    private Alarm? AlarmOf(DeviceEntry entry, DateTimeOffset listeningSince, DateTimeOffset now)
    {
        if (presence.IsOnline(entry))
        {
            return null;
        }

        var isSilenceReal = entry.LastSeen > listeningSince || now - listeningSince > presence.SilenceLimit(entry);
        var hasGone = isSilenceReal && now - LastContactOf(entry) >= AbsenceTracker.DropOutAfter;
        return hasGone || OwnAlarmOf(entry) is not null
            ? new(Name, AlarmSubject.Of(entry.Device), now)
            {
                LastSeen = entry.LastSeen,
                Cause = entry.IsShutOut ? "Its certificate is refused." : null,
            }
            : null;
    }
}
