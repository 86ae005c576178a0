namespace Sep2.Csip;

internal static class Contests
{
    /// <summary>The contests of the controls that end after <paramref name="from"/>, with their rivals, which may have ended.</summary>
    public static List<Contest> Of(DevicePrograms programs, DateTimeOffset from, Func<ModeSetting, bool> carries)
    {
        var assignments = programs
            .Reassignments.Prepend(default)
            .DistinctBy(change => change.Sequence)
            .OrderBy(change => change.Sequence)
            .Select(change => new Assignment(change, programs.PrimaciesAt(change.Sequence)))
            .ToList();

        // Whatever bears on a control ended after it began, or was made in the same moments as it.
        var since = programs
            .ControlsEndingAfter(from)
            .Select(control => Times.Min(control.Interval.Start, control.Created.Time))
            .Append(from)
            .Min()
            .AddHours(-1);
        var contests = programs
            .ControlsEndingAfter(since)
            .Select(control => new Contest(control, control.Modes.Where(carries), assignments))
            .Where(contest => contest is { Shown: not null, Modes.IsEmpty: false })
            .OrderBy(contest => contest.Control.Interval.Start)
            .ToList();

        var open = new List<Contest>();
        foreach (var contest in contests)
        {
            open.RemoveAll(other => other.Control.Interval.End <= contest.Control.Interval.Start);
            foreach (var other in open.Where(other => other.Modes.SharesModeWith(contest.Modes)))
            {
                other.Rivals.Add(contest);
                contest.Rivals.Add(other);
            }

            open.Add(contest);
        }

        // Oldest first, so that a long chain of ties needs no deep recursion.
        foreach (var contest in contests.OrderBy(contest => contest.Arrival))
        {
            _ = contest.CreationTime;
        }

        return contests.FindAll(contest => contest.Control.LatestEnd() > from);
    }
}
