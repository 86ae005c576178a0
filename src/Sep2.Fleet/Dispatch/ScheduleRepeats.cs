namespace Sep2.Fleet;

/// <summary>Recognises an order that would change nothing, such as a set-point that a control centre sends every few seconds.</summary>
internal static class ScheduleRepeats
{
    /// <summary>The standing schedule that already asks for just what the new one does, or null.</summary>
    public static Schedule? OriginalOf(
        Schedule repeat,
        GroupIndex groupIndex,
        ScheduleIndex scheduleIndex,
        ProgramIndex programIndex,
        IReadOnlyList<DeviceEntry> members,
        DateTimeOffset now
    )
    {
        var ahead = repeat.Span().From(now);
        var overlapping = scheduleIndex
            .Of(repeat.Group.Key, now)
            .FindAll(other => other.Mode == repeat.Mode && other.Span().Overlaps(ahead));
        var newest = overlapping.Where(other => other.Source() == repeat.Source()).MaxBy(other => other.Age());
        if (newest is not { Cancelled: null } || !HasSameTerms(newest, repeat) || !HasSameSteps(newest, repeat, now))
        {
            return null;
        }

        // Of two set-points of one primacy the newer wins, so a repeat is how a source takes the group back.
        var takesBack =
            repeat.Mode == Mode.TargetW
            && (
                HasNewerRival(newest, ahead, groupIndex, scheduleIndex, members)
                || HasNewerControl(newest, ahead, programIndex, members)
            );
        return takesBack ? null : newest;
    }

    private static bool HasSameTerms(Schedule one, Schedule other) =>
        one.Primacy == other.Primacy
        && one.Binding == other.Binding
        && one.Daily == other.Daily
        && one.Description == other.Description
        && one.MeritOrder.SequenceEqual(other.MeritOrder)
        // A station's masters speak for it alike, and each connection has another name.
        && (one.Source() is not null || one.OrderedBy == other.OrderedBy);

    private static bool HasSameSteps(Schedule one, Schedule other, DateTimeOffset now)
    {
        if (one.Daily is not null)
        {
            return one.Steps.SequenceEqual(other.Steps);
        }

        var ahead = Interval.Always.From(now);
        return TargetTimeline.StepsWithin(one, ahead).SequenceEqual(TargetTimeline.StepsWithin(other, ahead));
    }

    private static bool HasNewerRival(
        Schedule standing,
        Interval ahead,
        GroupIndex groupIndex,
        ScheduleIndex scheduleIndex,
        IReadOnlyList<DeviceEntry> members
    )
    {
        byte? PrimacyOf(Schedule schedule) =>
            schedule.Primacy ?? groupIndex.Tree.Find(schedule.Group.Key)?.Placement.Primacy;

        // The members' other groups compete for them too.
        var groups = members
            .SelectMany(member => member.Series)
            .Select(series => series.Group?.Key)
            .OfType<Key>()
            .Append(standing.Group.Key)
            .Distinct();
        return groups
            .SelectMany(group => scheduleIndex.Of(group, ahead.Start))
            .Any(rival =>
                rival.Mode == Mode.TargetW
                && rival.Cancelled is null
                && rival.Age() > standing.Age()
                && rival.Span().Overlaps(ahead)
                && PrimacyOf(rival) == PrimacyOf(standing)
            );
    }

    // This takes a control of any primacy for a rival. That costs one write, after which the schedule is the newer.
    private static bool HasNewerControl(
        Schedule standing,
        Interval ahead,
        ProgramIndex programIndex,
        IReadOnlyList<DeviceEntry> members
    ) =>
        members
            .Select(programIndex.Of)
            .Distinct()
            .SelectMany(programs => programs.ControlsEndingAfter(ahead.Start))
            .Any(control =>
                control is { Schedule: null, Cancelled: null, Binding: false }
                && control.Created.Sequence > standing.Age()
                && control.Interval.Overlaps(ahead)
                && control.Modes.Modes.Any(PlannedMember.CanCarryShare)
            );
}
