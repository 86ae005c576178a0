using Sep2.Pki;

namespace Sep2.Admin;

internal sealed record Headcount(LinkProtocol Protocol, int Devices, int Online);

/// <summary>A group that has a target now.</summary>
internal sealed record Dispatched(
    Id<Group> Group,
    Id<Schedule>? Schedule,
    decimal TargetW,
    decimal ShortfallW,
    Total W
);

/// <param name="Device">Absent where it is about a node, a station or a gateway.</param>
internal sealed record RaisedAlarm(Id<Device>? Device, string Name, string? Cause, DateTimeOffset? Since)
{
    public string? Id { get; init; }

    /// <summary>The gateway, the station or the node that it is about.</summary>
    public string? Place { get; init; }

    public static RaisedAlarm Of(Alarm alarm) =>
        new(alarm.Subject.Device?.Id, alarm.Name, alarm.Cause, alarm.Since)
        {
            Id = $"{alarm.Id()}",
            Place = alarm.Subject.Gateway ?? alarm.Subject.Station ?? alarm.Subject.Vtn ?? alarm.Subject.Node?.Name,
        };
}

/// <param name="Fleet">Absent while a large fleet's readings are first being read, after an upgrade.</param>
/// <param name="Alarms">Those of nodes and stations, and then the newest of the others.</param>
internal sealed record Overview(
    Totals? Fleet,
    IReadOnlyList<Dispatched> Dispatched,
    IReadOnlyList<Headcount> Protocols,
    int RunningControls,
    int AlarmCount,
    IReadOnlyList<RaisedAlarm> Alarms,
    IReadOnlyList<Expiry> Expiring
);

/// <summary>The fleet at a glance.</summary>
internal sealed class Overviews(
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    ControlIndex controlIndex,
    ScheduleIndex scheduleIndex,
    ShareQueries shares,
    GroupTotals totals,
    Presence presence,
    Dispatcher dispatcher,
    AlarmQueries alarms,
    LiveTrust trust,
    TimeProvider clock
)
{
    public const int MaxListed = 20;

    private readonly Throttle<Overview> _latest = new(clock);
    private readonly WarmUp<Totals> _totals = new(clock);

    /// <summary>Only the whole fleet's overview is shared between callers.</summary>
    public Task<Overview> NowAsync(Scope scope) =>
        scope.IsWhole ? _latest.GetAsync(() => BuildAsync(scope)) : BuildAsync(scope);

    public IEnumerable<Headcount> Headcounts(Scope scope) =>
        (scope.IsWhole ? deviceIndex.All : deviceIndex.After(null, groupIndex.Tree, scope))
            .Where(entry => entry.Device.Enabled)
            .AggregateBy(
                entry => entry.Device.Link.Protocol,
                (All: 0, Online: 0),
                (sum, entry) => (sum.All + 1, sum.Online + (presence.IsOnline(entry) ? 1 : 0))
            )
            .OrderBy(count => LinkProtocol.All.TakeWhile(earlier => earlier != count.Key).Count())
            .Select(count => new Headcount(count.Key, count.Value.All, count.Value.Online));

    private async Task<Overview> BuildAsync(Scope scope)
    {
        var (now, dispatched) = (clock.GetUtcNow(), new List<Dispatched>());
        foreach (var group in scope.GroupsIn(groupIndex.Tree))
        {
            if (
                dispatcher.AllotmentsOf(group.Key).FirstOrDefault(allotment => allotment.Interval.Contains(now)) is
                { } running
            )
            {
                dispatched.Add(
                    new(
                        group.Id,
                        scheduleIndex.Find(running.Schedule) is { } schedule && scope.Includes(schedule)
                            ? schedule.Id
                            : null,
                        running.TargetW,
                        running.ShortfallW,
                        (await totals.NowAsync(group.Key)).W
                    )
                );
            }
        }

        var raised = alarms
            .Open(new(scope, AlarmState.Open, Interval.Always))
            .OrderBy(alarm => alarm.Subject is { Node: null, Station: null })
            .ToList();
        return new(
            scope.IsWhole ? await _totals.RunAsync(() => totals.NowAsync(scope)) : await totals.NowAsync(scope),
            dispatched,
            [.. Headcounts(scope)],
            controlIndex
                .After(null)
                .Count(control => control.StatusAt(now) == ControlStatus.Active && scope.Includes(control))
                + shares.CountRunning(scope, now),
            raised.Count,
            [.. raised.Take(MaxListed).Select(RaisedAlarm.Of)],
            scope.IsWhole ? [.. Expiring().Take(MaxListed)] : []
        );
    }

    // A damaged file has an alarm, which the overview must still show.
    private IReadOnlyList<Expiry> Expiring()
    {
        try
        {
            return Expiry.Within(
                Expiry.DefaultDays,
                Expiry.In(trust.Folder, purpose => trust[purpose], leaveOutDamaged: true)
            );
        }
        catch (PkiException)
        {
            return [];
        }
    }
}
