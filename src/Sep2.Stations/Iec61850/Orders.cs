using Sep2.Iec61850;
using ScheduleStep = Sep2.Fleet.ScheduleStep;

namespace Sep2.Stations;

/// <summary>What clients have ordered of an IED, and how much of that has gone to dispatch. It is the stored format, and pure.</summary>
internal sealed record Orders(Id<Group> Group)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public IReadOnlyList<EnabledSchedule> Schedules { get; init; } = [];

    /// <summary>Null where it limits nothing.</summary>
    public double? WMax { get; init; }

    /// <summary>The steps of each kind, in the fleet's terms, up to <see cref="Until"/>.</summary>
    public Dictionary<ScheduleKind, List<ScheduleStep>> Dispatched { get; init; } = [];

    public DateTimeOffset Until { get; init; }

    public static Mode ModeOf(ScheduleKind kind) =>
        kind switch
        {
            ScheduleKind.SetPoint => Mode.TargetW,
            ScheduleKind.Limit => Mode.MaxLimWPct,
            ScheduleKind.LoadLimit => Mode.LoadLimW,
            _ => Mode.Connect,
        };

    /// <summary>The watts of a limit on consumption, whichever sign it came with, and no more than a mode can hold.</summary>
    public static double LoadLimitW(double value) => Math.Min(Math.Abs(value), (double)Mode.LoadLimW.Max);

    /// <summary>These orders once they are dispatched as of now, and what that takes.</summary>
    /// <param name="ratedW">What a limit becomes a share of.</param>
    /// <param name="loads">What a limit on consumption is divided among.</param>
    public (Orders Next, List<Revision> Revisions) Revise(
        DateTimeOffset now,
        decimal ratedW,
        LoadRatings loads,
        int sign
    )
    {
        // What repeats has no end, so it is dispatched a few days ahead, and extended daily.
        var ends = Schedules.SelectMany(enabled =>
            enabled
                .Schedule.Starts.Where(start => start is { PeriodMonths: 0, Period.Ticks: 0 })
                .Select(start => start.Time + (enabled.Schedule.Interval * enabled.Schedule.Values.Count))
        );
        var until = Times.Min(
            ends.Select(end => end.WholeSeconds()).Append(now.Floor(Day).AddDays(3)).Append(Until).Max(),
            now.Floor(Day).AddDays(300)
        );
        var (steps, revisions) = (new Dictionary<ScheduleKind, List<ScheduleStep>>(), new List<Revision>());
        foreach (var kind in Enum.GetValues<ScheduleKind>())
        {
            var wanted = steps[kind] = Merged(StepsOf(kind, new(now, until), ratedW, loads, sign));
            var (past, rest) = (new Interval(now, Until), new Interval(Times.Max(now, Until), until));

            // An extension must not make the station's old orders newer than what others have ordered since.
            var extends = Within(wanted, past).SequenceEqual(Within(Dispatched.GetValueOrDefault(kind, []), past));
            if (!extends || Within(wanted, rest).Count > 0)
            {
                revisions.Add(new(ModeOf(kind), extends ? Within(wanted, rest) : wanted, Replaces: !extends));
            }
        }

        return (this with { Dispatched = steps, Until = until }, revisions);
    }

    private static List<ScheduleStep> Within(List<ScheduleStep> steps, Interval window) =>
        [
            .. steps
                .Select(step => step with { Interval = step.Interval.Clip(window) })
                .Where(step => !step.Interval.IsEmpty),
        ];

    // One more than a schedule may have is enough to get it refused.
    private static List<ScheduleStep> Merged(IEnumerable<ScheduleStep> steps)
    {
        List<ScheduleStep> merged = [];
        foreach (
            var step in steps
                .Where(step => !step.Interval.IsEmpty)
                .TakeWhile(_ => merged.Count <= ScheduleBuilder.MaxSteps)
        )
        {
            if (merged is [.., var last] && last.Interval.End == step.Interval.Start && last.Value == step.Value)
            {
                merged[^1] = last with { Interval = last.Interval with { End = step.Interval.End } };
            }
            else
            {
                merged.Add(step);
            }
        }

        return merged;
    }

    private IEnumerable<ScheduleStep> StepsOf(
        ScheduleKind kind,
        Interval window,
        decimal ratedW,
        LoadRatings loads,
        int sign
    )
    {
        var cap = kind == ScheduleKind.Limit ? WMax : null;
        ScheduleStep Step(DateTimeOffset start, DateTimeOffset end, double value) =>
            new(
                new(start.WholeSeconds(), end.WholeSeconds()),
                kind switch
                {
                    ScheduleKind.SetPoint => decimal.Round((decimal)value * sign),
                    ScheduleKind.Limit => ratedW == 0
                        ? 0
                        : decimal.Round(
                            (decimal)Math.Min(value, (double)ratedW) * 100 / ratedW,
                            2,
                            MidpointRounding.ToZero
                        ),
                    ScheduleKind.LoadLimit => loads.LimitForEach((decimal)LoadLimitW(value)),
                    _ => (decimal)value,
                }
            );

        var time = window.Start;
        foreach (var step in ScheduleController.Output(Schedules, kind, window.Start, window.End))
        {
            if (cap is not null)
            {
                yield return Step(time, step.Start, cap.Value);
            }

            yield return Step(step.Start, time = step.End, Math.Min(step.Value, cap ?? step.Value));
        }

        if (cap is not null)
        {
            yield return Step(time, window.End, cap.Value);
        }
    }
}
