namespace Sep2.Iec61850;

/// <summary>A timeline as a device can hold it, and how it falls into parts with one interval each. Pure.</summary>
internal sealed class SchedulePlan
{
    /// <summary>A part that starts later than this waits. A calendar start has no year, so it must be near.</summary>
    public static readonly TimeSpan Lookahead = TimeSpan.FromDays(30);

    private static readonly TimeSpan LongestPart = TimeSpan.FromDays(20);

    private readonly List<ScheduleStep> _steps = [];

    /// <summary>Times move up to the next multiple of <paramref name="resolution"/>, so that nothing starts early.</summary>
    public SchedulePlan(IEnumerable<ScheduleStep> timeline, DateTimeOffset now, TimeSpan resolution)
    {
        Now = new(now.UtcTicks - (now.UtcTicks % resolution.Ticks), TimeSpan.Zero);
        var horizon = Now + ScheduleRules.Longest;
        DateTimeOffset? previousEnd = null;
        foreach (
            var step in timeline
                .Where(step => step.End > now && step.End > step.Start && step.Start < horizon)
                .OrderBy(step => step.Start)
        )
        {
            previousEnd =
                step.Start < previousEnd
                    ? throw new ArgumentException(
                        $"The step at {step.Start:O} overlaps the one before.",
                        nameof(timeline)
                    )
                    : step.End;
            var (start, end) = (
                step.Start <= now ? Now : Ceiling(step.Start),
                Ceiling(step.End < horizon ? step.End : horizon)
            );
            if (_steps is [.., var last] && last.End == start && last.Value == step.Value)
            {
                _steps[^1] = last with { End = end };
            }
            else if (start < end)
            {
                _steps.Add(new(start, end, step.Value));
            }
        }

        DateTimeOffset Ceiling(DateTimeOffset time) =>
            new((time.UtcTicks + resolution.Ticks - 1) / resolution.Ticks * resolution.Ticks, TimeSpan.Zero);
    }

    public DateTimeOffset Now { get; }

    public static DateTimeOffset StartOf(PlantSchedule part) => part.Starts[0].Time;

    public static DateTimeOffset EndOf(PlantSchedule part) => StartOf(part) + part.Duration;

    /// <summary>Whether something of the part is left, and all of that is what the timeline says.</summary>
    public bool Agrees(PlantSchedule part) =>
        EndOf(part) > Now
        && part.Values.Index()
            .All(entry =>
            {
                var start = StartOf(part).AddTicks(part.Interval.Ticks * entry.Index);
                var end = start + part.Interval;
                return end <= Now
                    || _steps.Exists(step =>
                        step.Start <= (start < Now ? Now : start) && step.End >= end && step.Value == entry.Item
                    );
            });

    /// <summary>The first time at which the timeline has a value and no part does.</summary>
    public DateTimeOffset? FirstGap(IReadOnlyList<PlantSchedule> held)
    {
        foreach (var step in _steps)
        {
            var time = step.Start;
            while (held.FirstOrDefault(part => StartOf(part) <= time && time < EndOf(part)) is { } cover)
            {
                time = EndOf(cover);
            }

            if (time < step.End)
            {
                return time;
            }
        }

        return null;
    }

    /// <summary>The longest part from <paramref name="from"/> that fits the entries, up to the next one that is held.</summary>
    public PlantSchedule Cut(DateTimeOffset from, int entries, IReadOnlyList<PlantSchedule> held)
    {
        var limit = held.Select(StartOf).Where(start => start > from).Append(from + LongestPart).Min();
        var run = _steps
            .SkipWhile(step => step.End <= from)
            .TakeWhile(step => step.Start < limit)
            .Select(step => step.End > limit ? step with { End = limit } : step)
            .ToList();
        var firstLength = (run[0].End - from).Ticks;
        var (start, interval, taken) = (from, firstLength, 1);

        // What is under way may start in the past, so its remainder does not shorten the interval.
        for (
            var common = from == Now ? 0 : firstLength;
            taken < run.Count && run[taken].Start == run[taken - 1].End;
            taken++
        )
        {
            common = (long)
                System.Numerics.BigInteger.GreatestCommonDivisor(common, (run[taken].End - run[taken].Start).Ticks);
            var aligned = run[0].End.AddTicks(-((firstLength + common - 1) / common * common));
            if ((run[taken].End - aligned).Ticks / common > entries)
            {
                break;
            }

            (start, interval) = (aligned, common);
        }

        var values = Enumerable
            .Range(1, (int)((run[taken - 1].End - start).Ticks / interval))
            .Select(entry => run.First(step => step.End >= start.AddTicks(interval * entry)).Value);
        return new([new(start)], TimeSpan.FromTicks(interval), [.. values]);
    }
}
