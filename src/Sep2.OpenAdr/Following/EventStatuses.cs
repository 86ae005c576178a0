namespace Sep2.OpenAdr;

/// <summary>Says what became of an event. Its state follows from the clock.</summary>
internal static class EventStatuses
{
    private const int TargetsNamed = 10;

    /// <summary>What the event itself tells, whichever devices there are.</summary>
    public static VtnEventStatus WithoutFleet(FollowedEvent followed, DateTimeOffset now)
    {
        var record = followed.Record;
        var timing = followed.Meaning?.Timing ?? TimingOfRefused(followed);
        return new(record.Vtn, record.Id, StateOf(followed, timing, now), record.Received, record.Changed.Time)
        {
            Name = followed.Name,
            Program = followed.ProgramName ?? followed.ProgramId,
            Priority = followed.Wire?.Priority,
            Cause = followed.Refusal,
            Start = timing is null ? null : DateTimeOffset.FromUnixTimeSeconds(timing.Start),
            End = timing is { IsEndless: false } ? DateTimeOffset.FromUnixTimeSeconds(timing.End) : null,
            Payloads = followed.PayloadTypes,
            Targets = followed.Targets,
            Notes = followed.Meaning?.Notes ?? [],
        };
    }

    public static VtnEventStatus Of(
        FollowedEvent followed,
        OrderPlan plan,
        VtnOptions options,
        VtnIndex index,
        DateTimeOffset now
    )
    {
        var status = WithoutFleet(followed, now) with
        {
            Reports = [.. followed.Duties.Select(duty => StatusOf(duty, index.ProgressOf(followed.Record, duty.Key)))],
        };
        if (plan.LiveOf(followed) is not { } live || !followed.IsLiveAt(now))
        {
            return status;
        }

        if (followed.Refusal is null && live.Refusal is { } refusal)
        {
            status = status with { State = VtnEventState.Refused, Cause = refusal };
        }

        if (followed.Refusal is null && live.Selection.Sites.Count == 0)
        {
            var cause = plan.Fault ?? UnmatchedOf(live) ?? "Its targets choose no device.";
            return status with { State = VtnEventState.Unmatched, Cause = cause };
        }

        List<string> orders = [.. OrdersOf(live, options).Distinct()];
        string?[] notes =
        [
            live.OnlyRestrains && orders.Count > 0 ? KeptLimitsOf(followed) : null,
            UnmatchedOf(live),
            live.GivesWay ? "Some of it gives way to an overlapping event." : null,
            live.Unsupported.Count > 0
                ? $"Sites that cannot be sent one of its limits: {live.Unsupported.Count}, such as '{live.Unsupported.First().Device.Id}'."
                : null,
        ];
        return status with
        {
            Devices = live.Selection.Sites.Count,
            Orders = orders,
            Notes = [.. notes.OfType<string>(), .. status.Notes],
        };
    }

    /// <summary>An event whose payload is refused still has its times, which say whether that matters any more.</summary>
    private static EventTiming? TimingOfRefused(FollowedEvent followed)
    {
        try
        {
            return followed is { Refusal: not null, Wire: { } wire }
                ? TimingRules.Of(wire, followed.Record.Latest.Now.ToUnixTimeSeconds(), followed.Record.Seed)
                : null;
        }
        catch (FormatException)
        {
            // Its times are what is refused, which its cause says already.
            return null;
        }
    }

    private static VtnEventState StateOf(FollowedEvent followed, EventTiming? timing, DateTimeOffset now)
    {
        if (followed.Record.Withdrawn is { } withdrawn)
        {
            var hadEnded = followed.Refusal is null && timing?.End <= withdrawn.ToUnixTimeSeconds();
            return hadEnded ? VtnEventState.Ended : VtnEventState.Withdrawn;
        }

        return timing switch
        {
            _ when followed.Refusal is not null => VtnEventState.Refused,
            null => VtnEventState.Cancelled,
            _ when now.ToUnixTimeSeconds() < timing.Start => VtnEventState.Scheduled,
            _ when now.ToUnixTimeSeconds() < timing.End => VtnEventState.Active,
            _ => VtnEventState.Ended,
        };
    }

    private static string KeptLimitsOf(FollowedEvent followed) =>
        followed.Refusal is null ? "Its limits apply nevertheless." : "The limits of its version before stay in force.";

    private static string? UnmatchedOf(LiveEvent live)
    {
        var targets = live.Selection.Unmatched;
        var named = string.Join(", ", targets.Take(TargetsNamed).Select(target => JsonFields.Shown($"{target}")));
        var more = targets.Count > TargetsNamed ? $" and {targets.Count - TargetsNamed} more" : "";
        return targets.Count == 0 ? null : $"These targets match nothing in the group: {named}{more}.";
    }

    private static IEnumerable<string> OrdersOf(LiveEvent live, VtnOptions options) =>
        live
            .Meaning.Signals.Where(live.Has)
            .Order()
            .SelectMany<Signal, string>(signal =>
                signal switch
                {
                    Signal.ImportLimit or Signal.ExportLimit when options.Binding => ["envelope", "control"],
                    Signal.ImportLimit or Signal.ExportLimit => ["envelope"],
                    Signal.SetPoint when live.Selection.Groups.Count > 0 => ["schedule"],
                    Signal.SetPoint or Signal.Level => ["control"],
                    _ => ["tariff"],
                }
            );

    private static VtnReportStatus StatusOf(ReportDuty duty, ReportProgress progress) =>
        new(
            duty.Request.PayloadType,
            progress.Posted,
            ReportPoster.NextOf(duty, progress) is { } next ? DateTimeOffset.FromUnixTimeSeconds(next.Due) : null,
            duty.Refusal ?? progress.Refusal
        );
}
