using Sep2.Iec61850;
using Step = Sep2.Iec61850.ScheduleStep;

namespace Sep2.Links;

/// <summary>Writes one kind of the timeline into a device's FSCH nodes, and its default into the reserve.</summary>
internal sealed class ScheduleWriter(LinkedDevice device, ScheduleKind kind, ScheduleGroup group)
{
    public static readonly Mode[] LimitModes = [Mode.MaxLimWPct, Mode.GenLimW, Mode.ExpLimW, Mode.MaxLimWInject];

    private static readonly Mode[] LoadLimitModes =
    [
        Mode.LoadLimW,
        Mode.ImpLimW,
        Mode.MaxLimWAbsorb,
        Mode.MaxLimPctWAbsorb,
    ];

    // Another client may disable a schedule, and nothing tells us.
    private static readonly TimeSpan ReadBackPeriod = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(10);

    private readonly string _memory = $"fsch{kind}";
    private double? _reserved;
    private bool _reserveIsRefused;
    private DateTimeOffset? _waitingSince;

    public static IEnumerable<Mode> AllModes => Enum.GetValues<ScheduleKind>().SelectMany(ModesOf);

    public ScheduleKind Kind => kind;

    public Mode[] Modes { get; } = ModesOf(kind);

    private int SetPointSign => device.Link.SettingsAs<Iec61850Settings>().PositiveIsConsumption == true ? -1 : 1;

    private int LoadLimitSign => device.Link.SettingsAs<Iec61850Settings>().LoadLimits?.Negative == true ? -1 : 1;

    private Written Held => device.Recall<Written>(_memory) ?? new(false, false, null);

    private Written Stored => device.RecallStored<Written>(_memory) ?? new(false, false, null);

    public void AssumeSent(IReadOnlyList<ModeSet> maybeSent)
    {
        if (maybeSent.Any(set => Modes.Any(set.Contains)))
        {
            device.Remember(_memory, Held with { Schedules = true });
        }
    }

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        group.Least = kind == ScheduleKind.LoadLimit ? device.Entry.Device.LawfulMinimumW : null;
        try
        {
            await ReserveAsync(ValueOf(cycle.Defaults), cycle, cancel);
            var steps = cycle
                .Timeline.Where(entry =>
                    _reserved is null
                    || entry.Applied.Any(applied =>
                        applied.Order.Control is not null && Modes.Contains(applied.Setting.Mode)
                    )
                )
                .SelectMany(entry =>
                    ValueOf(entry.Modes) is { } value
                        ? [new Step(entry.Interval.Start, entry.Interval.End, value)]
                        : Array.Empty<Step>()
                )
                .ToList();

            var wereOurs = Held.Schedules;
            var heldBack = await RecordAsync(steps);
            if (heldBack.Count > 0)
            {
                steps = [.. steps.Except(heldBack)];
                cycle.HoldBack(heldBack[0].Start <= cycle.Now ? Modes : []);
            }

            // Schedules that we have never used may be somebody else's.
            if (steps.Count == 0 && !wereOurs)
            {
                if (heldBack.Count > 0)
                {
                    device.Remember(_memory, Held with { Schedules = false });
                }

                Array.ForEach(Modes, cycle.Confirm);
                return;
            }

            Report(cycle, steps, await group.FollowAsync(steps, cancel), heldBack.FirstOrDefault()?.Start);
            await device.RememberAsync(_memory, Held with { Schedules = steps.Count > 0 });
        }
        catch (Exception failure) when (failure is RefusedException or ArgumentException)
        {
            Array.ForEach(Modes, mode => cycle.Reject(mode, failure.Message));
        }
    }

    private static Mode[] ModesOf(ScheduleKind kind) =>
        kind switch
        {
            ScheduleKind.SetPoint => [Mode.TargetW, Mode.FixedWPct],
            ScheduleKind.Limit => LimitModes,
            ScheduleKind.LoadLimit => LoadLimitModes,
            _ => [Mode.Connect, Mode.Energize],
        };

    /// <summary>Stores that the schedules are ours before any step is written.</summary>
    /// <returns>The steps that must wait, because the store did not take that.</returns>
    private async Task<List<Step>> RecordAsync(List<Step> steps)
    {
        if (steps.Count == 0)
        {
            return [];
        }

        await device.RememberAsync(_memory, Held with { Schedules = true });
        return Stored.Schedules ? [] : steps.FindAll(step => !Restrains(step.Value));
    }

    // Each step ends by itself, so every limit is a new one.
    private bool Restrains(double value) =>
        kind switch
        {
            ScheduleKind.SetPoint => Restraint.IsTowardsZero(value * SetPointSign, device.BaselineW),
            ScheduleKind.OnOff => value == 0,
            _ => true,
        };

    private double? ValueOf(ModeSet modes)
    {
        var (own, bases) = (modes.Where(setting => Modes.Contains(setting.Mode)), device.Entry.PercentBases());
        var value = kind switch
        {
            ScheduleKind.SetPoint => own.SetPointW(bases) * SetPointSign,
            ScheduleKind.Limit => (double?)own.LimitOn(PowerFlow.Injection, bases),
            ScheduleKind.LoadLimit => (double?)own.LimitOn(PowerFlow.Draw, bases) * LoadLimitSign,
            _ => own.Settings.Min(setting => (double?)setting.Number()),
        };

        // Adding zero turns a negative zero into a plain one.
        return value + 0.0;
    }

    // The reserve outlasts any outage. Where it cannot be written, the default goes out as a schedule.
    private async Task ReserveAsync(double? value, ControlCycle cycle, CancellationToken cancel)
    {
        if (!group.HasReserve || (value is null ? !Held.Reserve : value == _reserved || _reserveIsRefused))
        {
            return;
        }

        var wasOurs = Held.Reserve;
        try
        {
            if (!wasOurs)
            {
                await device.RememberAsync(
                    _memory,
                    Held with
                    {
                        Reserve = true,
                        Found = await group.ReadReserveAsync(cancel),
                    }
                );

                // What the reserve held could not be put back after a crash. The default goes out as a schedule meanwhile.
                if (!Stored.Reserve)
                {
                    device.Remember(_memory, Held with { Reserve = false });
                    cycle.HoldBack([]);
                    return;
                }
            }

            _reserved = null;
            await group.SetReserveAsync(value ?? Held.Found, cancel);
            _reserved = value;
            await device.RememberAsync(_memory, Held with { Reserve = value is not null });
        }
        catch (RefusedException refusal) when (wasOurs)
        {
            cycle.Warn($"Its {kind} reserve still has an old default: {refusal.Message}");
        }
        catch (RefusedException refusal)
        {
            _reserveIsRefused = true;
            await device.RememberAsync(_memory, Held with { Reserve = false });
            await device.NoteAsync(
                $"Its {kind} reserve cannot be written, so the default goes out as a schedule: {refusal.Message}"
            );
        }
    }

    /// <param name="firstHeldBack">The start of the first step that waits for the store.</param>
    private void Report(ControlCycle cycle, List<Step> steps, ScheduleDelivery delivery, DateTimeOffset? firstHeldBack)
    {
        if (delivery.Changed)
        {
            var states = string.Join(
                ", ",
                delivery.Schedules.Select(schedule => $"{schedule.Name} is {schedule.State}")
            );
            device.Audit(
                "schedule.transfer",
                $"from the server to {device.Link.Place()}: {steps.Count} {kind} steps: {states}{(delivery.Interrupted ? "; the running one had to stop" : "")}"
            );
        }

        cycle.Renew(delivery.RenewAt);
        cycle.Renew(steps.Count > 0 ? cycle.Now + ReadBackPeriod : null);
        var heldUntil = new[] { delivery.CoveredUntil, firstHeldBack }.Min() ?? DateTimeOffset.MaxValue;
        Array.ForEach(Modes, mode => cycle.Hold(mode, heldUntil));

        // By the device's clock, a start or an end may still be to come.
        var mustRun = steps.Exists(step => step.Start <= cycle.Now);
        if (
            mustRun == delivery.Schedules.Any(schedule => schedule.State == ScheduleState.Running)
            && !(delivery.CoveredUntil <= cycle.Now)
        )
        {
            _waitingSince = null;
            Array.ForEach(Modes, cycle.Confirm);
        }
        else if (cycle.Now - (_waitingSince ??= cycle.Now) < StartPatience)
        {
            cycle.Renew(cycle.Now);
        }
        else
        {
            cycle.Warn(
                $"Its {kind} schedule {(mustRun ? "does not run" : "runs")}, against the timeline. Check the device's clock."
            );
        }
    }

    /// <summary>What may hold values of ours, also after a restart.</summary>
    /// <param name="Found">What the reserve had before, and gets back. Null where it was empty.</param>
    private sealed record Written(bool Schedules, bool Reserve, double? Found);
}
