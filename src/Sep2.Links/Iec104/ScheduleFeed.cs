using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>Keeps a plant's schedule in line with its timeline, by the profile's two words. It lasts for one connection.</summary>
internal sealed class ScheduleFeed(LinkedDevice device, ScheduleSender sender)
{
    public static readonly Mode[] Modes = [Mode.TargetW, Mode.FixedWPct];

    private const string Memory = "written";

    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private List<Step> _confirmed = [];
    private DateTimeOffset _day;
    private bool _isActive;

    public static double RatingOf(DeviceEntry entry) =>
        entry.PercentBases() is var bases && bases.InjectW() > 0
            ? bases.MaxW ?? (double)bases.InjectW()
            : (double)bases.AbsorbW();

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        // The profile sends the whole schedule each day.
        if (cycle.Now.Floor(TimeSpan.FromDays(1)) is var day && day != _day)
        {
            (_day, _confirmed, _isActive) = (day, [], false);
        }

        var minute = cycle.Now.Floor(Minute);
        _confirmed.RemoveAll(step => step.Interval.End <= minute);
        var wanted = Wanted(cycle, minute);

        // An entry cannot be deleted, so one that the plant may hold from a cancelled control is overwritten with 0.
        var (covered, written) = (
            new IntervalSet(wanted.Select(step => step.Interval)),
            (device.Recall<Interval[]>(Memory) ?? []).Select(interval => interval.From(minute)).ToList()
        );
        wanted.AddRange(written.SelectMany(covered.Gaps).Select(gap => new Step(gap, 0)));
        var due = wanted.SelectMany(Missing).OrderBy(step => step.Interval.Start).ToList();
        List<Step> heldBack = [];
        if (due.Count > 0)
        {
            await device.RememberAsync(Memory, new IntervalSet(written.Concat(covered.Parts)).Parts);
            var recorded = new IntervalSet(device.RecallStored<Interval[]>(Memory) ?? []);
            heldBack = due.FindAll(step => !recorded.Covers(step.Interval) && !Restrains(step));
        }

        if (heldBack.Count > 0)
        {
            // An entry that has never left must not be overwritten with 0 later.
            due = [.. due.Except(heldBack)];
            device.Remember(Memory, new IntervalSet(written.Concat(due.Select(step => step.Interval))).Parts);
            cycle.HoldBack(heldBack[0].Interval.Start <= cycle.Now ? Modes : []);
        }

        var sent = 0;
        while (sent < due.Count && !cycle.IsOutdated && await SendAsync(cycle, due[sent], cancel))
        {
            sent++;
        }

        var unsent = due.Skip(sent).Concat(heldBack);
        var until = unsent.Select(step => step.Interval.Start).DefaultIfEmpty(DateTimeOffset.MaxValue).Min();
        foreach (var mode in until > cycle.Now ? Modes : [])
        {
            cycle.Hold(mode, until);
            cycle.Confirm(mode);
        }
    }

    private bool Restrains(Step step) =>
        Restraint.IsTowardsZero(step.Percent / 100 * RatingOf(device.Entry), device.BaselineW);

    // Nothing starts early. What is under way starts with this minute, so an edge within a minute is met when it comes.
    private List<Step> Wanted(ControlCycle cycle, DateTimeOffset minute)
    {
        DateTimeOffset OnMinute(DateTimeOffset time) =>
            time <= cycle.Now ? minute : time.AddTicks(Minute.Ticks - 1).Floor(Minute);
        List<Step> steps = [];
        foreach (var entry in cycle.Timeline)
        {
            if (
                entry.Modes.SetPointW(device.Entry.PercentBases()) is not { } watts
                || RatingOf(device.Entry) is not (> 0 and var rating)
            )
            {
                continue;
            }

            var step = new Step(
                new(OnMinute(entry.Interval.Start), OnMinute(entry.Interval.End)),
                Math.Round(Math.Clamp(watts * 100 / rating, -100, 100), 2)
            );
            if (steps is [.., var last] && last.Interval.End == step.Interval.Start && last.Percent == step.Percent)
            {
                steps[^1] = last with { Interval = last.Interval with { End = step.Interval.End } };
            }
            else if (!step.Interval.IsEmpty)
            {
                steps.Add(step);
            }
        }

        return steps;
    }

    private IEnumerable<Step> Missing(Step step)
    {
        foreach (
            var gap in new IntervalSet(
                _confirmed.Where(held => held.Percent == step.Percent).Select(held => held.Interval)
            ).Gaps(step.Interval)
        )
        {
            for (var start = gap.Start; start < gap.End; start += ScheduleEntry.MaxDuration)
            {
                yield return step with
                {
                    Interval = new(start, Times.Min(gap.End, start + ScheduleEntry.MaxDuration)),
                };
            }
        }
    }

    private async Task<bool> SendAsync(ControlCycle cycle, Step step, CancellationToken cancel)
    {
        var (interval, outcome) = (step.Interval, "the connection ended before it was confirmed");
        _confirmed =
        [
            .. _confirmed
                .SelectMany(held =>
                    new[]
                    {
                        held with
                        {
                            Interval = held.Interval.Until(interval.Start),
                        },
                        held with
                        {
                            Interval = held.Interval.From(interval.End),
                        },
                    }
                )
                .Where(held => !held.Interval.IsEmpty),
        ];
        try
        {
            if (!_isActive)
            {
                await sender.ActivateAsync(cancel);
            }

            _isActive = true;
            await sender.SendAsync(new(interval.Start, interval.Duration, step.Percent), cancel);
            _confirmed.Add(step);
            outcome = "confirmed";
            return true;
        }
        catch (Exception failure)
            when (failure is RequestRefusedException or TimeoutException or InvalidDataException or ArgumentException)
        {
            outcome = failure.Message;
            if (interval.Start > cycle.Now)
            {
                // What runs is not in doubt.
                cycle.Warn(outcome);
                return false;
            }

            Array.ForEach(Modes, mode =>
                (failure is RequestRefusedException ? cycle.Reject : (Action<Mode, string>)cycle.Fail)(mode, outcome)
            );
            return false;
        }
        finally
        {
            device.Audit(
                "schedule.transfer",
                $"from the server to {device.Link.Place()}: {step.Percent} % from {interval.Start.Rfc3339()} for {interval.Duration.TotalMinutes} min: {outcome}"
            );
        }
    }

    private readonly record struct Step(Interval Interval, double Percent);
}
