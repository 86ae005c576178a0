namespace Sep2.Fleet;

/// <summary>Finds the schedules that have nothing left to say once a new one stands.</summary>
internal static class ScheduleReplacement
{
    /// <summary>The schedules of the newest one's source and mode whose future it covers, alone or together with other newer ones.</summary>
    /// <param name="open">The group's schedules that have neither ended nor been replaced.</param>
    public static List<Schedule> ReplacedBy(Schedule newest, List<Schedule> open, DateTimeOffset now)
    {
        var ofSource = open.Where(older => older.Mode == newest.Mode && older.Source() == newest.Source());
        var replaced = new List<Schedule>();
        var covered = new IntervalSet();
        foreach (var schedule in ofSource.OrderByDescending(older => older.Age()).Prepend(newest))
        {
            if (covered.Covers(schedule.Span().From(now)))
            {
                replaced.Add(schedule);
            }
            else if (schedule.Daily is null)
            {
                foreach (var step in schedule.Steps)
                {
                    covered.Add(step.Interval);
                }
            }
        }

        return replaced;
    }
}
