namespace Sep2.Fleet;

/// <summary>The difference between what a group's schedules call for and what is stored.</summary>
internal sealed class GroupPlan
{
    private readonly Group _group;
    private readonly ScheduleControls _controls;
    private readonly ShareSeries _shares;
    private readonly SharePlan _plan;

    /// <param name="now">In whole seconds.</param>
    public GroupPlan(
        ControlIndex controlIndex,
        ScheduleIndex scheduleIndex,
        SeriesIndex seriesIndex,
        ProgramIndex programIndex,
        SharePlanner planner,
        Group group,
        IReadOnlyList<DeviceEntry> entries,
        IEnumerable<Schedule> schedules,
        IReadOnlyDictionary<Key, Absence> absent,
        DateTimeOffset now
    )
    {
        _group = group;
        var byMode = schedules.ToLookup(schedule => schedule.Mode == Mode.TargetW);
        var targets = TargetTimeline.Of(byMode[true], group.Placement.Primacy, now);

        // What applies to all comes first: it may be a limit that the shares must keep.
        _controls = new(scheduleIndex, group, now);
        _controls.ReconcileLimits(byMode[false]);
        _shares = new(controlIndex, scheduleIndex, seriesIndex, programIndex, group, _controls, absent, now);

        var stored = new StoredShares(controlIndex, scheduleIndex, group.Key, now);
        _plan = planner.Plan(
            new(group, entries, targets, absent, now)
            {
                OrdersOf = entry => OrdersWithoutShares(seriesIndex, programIndex, entry, now),
                HeldW = stored.HeldW,
                StoredW = stored.WattsAt,
            }
        );
    }

    public IReadOnlyList<Allotment> Allotments => _plan.Allotments;

    public void WriteTo(Change change)
    {
        _shares.WriteTo(change, _plan.Members);
        _controls.WriteTo(change);

        var issued = _controls.IssuedCount + _shares.AddedCount;
        var withdrawn = _controls.WithdrawnCount + _shares.WithdrawnCount;
        if (issued + withdrawn > 0)
        {
            var shortfall = Allotments.FirstOrDefault(allotment => allotment.ShortfallW != 0) is { } first
                ? $"; short by {first.ShortfallW} W from {first.Interval.Start.Rfc3339()} to {first.Interval.End.Rfc3339()}"
                : "";
            change.Audit(
                new("schedule.dispatched", $"{issued} controls issued, {withdrawn} withdrawn{shortfall}")
                {
                    Group = _group.Id,
                }
            );
        }
    }

    private List<Order> OrdersWithoutShares(
        SeriesIndex seriesIndex,
        ProgramIndex programIndex,
        DeviceEntry entry,
        DateTimeOffset now
    )
    {
        var programs = programIndex.Of(entry);
        var controls = _controls.AfterPlan(programs.ControlsBearingOn(now));
        var window = controls.WindowBearingOn(Interval.Always.From(now));
        foreach (var series in entry.Series.Where(series => series.Group?.Key != _group.Key))
        {
            controls.AddRange(seriesIndex.SegmentsOf(entry, series, window));
        }

        if (entry.SeriesOf(_group.Key) is { } own && window.Start < now)
        {
            // A share that has applied may have ended a control that does not resume.
            var applied = seriesIndex.SegmentsOf(entry, own, window.Until(now));
            controls.AddRange(applied.Select(share => share with { Interval = share.Interval.Until(now) }));
        }

        return programs.OrdersOf(controls, now);
    }
}
