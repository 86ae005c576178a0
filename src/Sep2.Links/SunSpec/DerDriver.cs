using System.Collections.Immutable;
using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>Keeps a Modbus device at its orders, for the life of one connection, by writing the difference.</summary>
/// <param name="revertAfter">For the device's timers. After a third of it they are restarted, and each mode is compared with what the device holds.</param>
public sealed class DerDriver(
    IDerDevice device,
    DerCapacity capacity,
    IHeldModes held,
    TimeSpan revertAfter,
    TimeProvider clock
)
{
    /// <summary>A value that follows a measurement is rewritten once it has moved by this share of the rating. Some devices write to flash.</summary>
    private const double Deadband = 0.005;

    private readonly Dictionary<DerMode, Written> _written = [];
    private readonly ControlInputs _inputs = new(capacity.Set, clock);
    private bool _isGridStale;

    /// <summary>A set-point that the device has refused, while a charge limit has taken its registers back.</summary>
    private Written? _refusedTarget;

    private enum Turn
    {
        Disconnect,
        SetLimit,
        Release,
        Set,
        SetGridSetting,
        ReleaseLimit,
        Connect,
    }

    public static TimeSpan DefaultRevertAfter { get; } = TimeSpan.FromSeconds(DriverSettings.DefaultRevertSeconds);

    public IDerDevice Device => device;

    /// <summary>As it was read at the start, with the grid settings that have been written since.</summary>
    public DerCapacity Capacity { get; private set; } = capacity;

    /// <summary>Told of each write that follows from new orders, with its outcome.</summary>
    public Action<string>? OnChange { get; init; }

    /// <summary>Why the device still holds a mode that no longer applies.</summary>
    public string? Unreleased =>
        _written.Values.FirstOrDefault(written => written is { Value: null, Refusal: not null })?.Refusal;

    /// <summary>The modes whose values the last orders could not send, because <see cref="IHeldModes.MayWrite"/> forbade it.</summary>
    public IReadOnlyList<Mode> HeldBack { get; private set; } = [];

    /// <summary>The device's modes that a translation sets.</summary>
    public IEnumerable<DerMode> ModesSetBy(DerControls controls) =>
        device.Modes.Where(mode => controls.ValueOf(mode) is not null);

    /// <summary>Why a measurement is missing from the poll or cannot be followed, or null.</summary>
    public string? FaultOf(DerReading poll) => _inputs.FaultOf(poll);

    /// <inheritdoc cref="ControlInputs.SoundPartOf"/>
    public DerReading SoundPartOf(DerReading poll) => _inputs.SoundPartOf(poll);

    /// <summary>What the device has sent so far that could not be used, and whether it measures nothing at all.</summary>
    public IEnumerable<string> NotesAfter(DerReading poll) =>
        FaultOf(poll) is null && !SunSpecFacts.SamplesOf(poll).Any()
            ? device.Notes.Append("The device shows no measurement that is known here, so it yields no readings.")
            : device.Notes;

    /// <returns>The modes that the device does not follow.</returns>
    /// <exception cref="ModbusException">The device could not be reached or read.</exception>
    public async Task<IReadOnlyDictionary<Mode, ModeFault>> ApplyAsync(
        WantedModes orders,
        DerReading reading,
        CancellationToken cancel
    )
    {
        HeldBack = [];
        var inputs = _inputs.Take(reading);
        if (orders.Modes.IsEmpty && held.Held.IsEmpty)
        {
            return ImmutableDictionary<Mode, ModeFault>.Empty;
        }

        orders = orders with { LastOtherLoadW = _inputs.LastOtherLoadW };
        var faults = await FollowAllAsync(orders, inputs, cancel);
        if (_isGridStale)
        {
            Capacity = Capacity with { Grid = (await device.ReadCapacityAsync(cancel)).Grid };
            _isGridStale = false;
        }

        return faults;
    }

    /// <summary>A set-point keeps a battery's charge limit for it. Where the device refuses that, the limit is set by itself.</summary>
    private async Task<Dictionary<Mode, ModeFault>> FollowAllAsync(
        WantedModes orders,
        DerReading inputs,
        CancellationToken cancel
    )
    {
        var wanted = new Translation(orders, device.Modes, Capacity, inputs);
        var withoutTarget = wanted.Controls.TargetW is null
            ? null
            : new Translation(
                orders with
                {
                    Modes = orders.Modes.Where(setting => !Translation.Targets.Contains(setting.Mode)),
                },
                device.Modes,
                Capacity,
                inputs
            );
        if (withoutTarget?.Controls.MaxChargeW is null)
        {
            _refusedTarget = null;
            return await FollowEachAsync(orders, wanted, carriesChargeLimit: false, cancel);
        }

        var refused = _refusedTarget?.Cause.Equals(orders.Modes) == true ? _refusedTarget : null;
        if (refused is null || IsDue(DerMode.TargetW, refused))
        {
            var faults = await FollowEachAsync(orders, wanted, carriesChargeLimit: true, cancel);
            if (!held.Held.Contains(DerMode.TargetW))
            {
                // The set-point waits for the store, and the limit must not.
                return await FollowEachAsync(orders, withoutTarget, carriesChargeLimit: false, cancel);
            }

            if (_written.GetValueOrDefault(DerMode.TargetW) is not { Refusal: not null } attempt)
            {
                _refusedTarget = null;
                return faults;
            }

            _refusedTarget = refused = attempt with { Refusals = (refused?.Refusals ?? 0) + 1 };

            // The attempt may have changed a part of the limit's registers.
            _written.Remove(DerMode.ChargeLimit);
        }

        var remaining = await FollowEachAsync(orders, withoutTarget, carriesChargeLimit: false, cancel);
        foreach (var target in Translation.Targets.Where(orders.Modes.Contains))
        {
            remaining[target] = new(Unsupported: false, refused.Refusal!);
        }

        return remaining;
    }

    /// <param name="carriesChargeLimit">It stops at a set-point that is refused or held back, before the charge limit is released.</param>
    private async Task<Dictionary<Mode, ModeFault>> FollowEachAsync(
        WantedModes orders,
        Translation wanted,
        bool carriesChargeLimit,
        CancellationToken cancel
    )
    {
        var fallback = orders.Defaults.IsEmpty
            ? new()
            : new Translation(orders with { Modes = orders.Defaults }, device.Modes, Capacity, null).Controls;
        var faults = wanted.Faults.ToDictionary();
        var due = held.Held.Intersect(device.Modes).Union(ModesSetBy(wanted.Controls));
        foreach (var mode in due.OrderBy(mode => (TurnOf(mode, wanted.Controls), mode)))
        {
            var next = new Written(
                wanted.Controls.ValueOf(mode),
                fallback.ValueOf(mode),
                orders.Modes,
                clock.GetTimestamp()
            );
            var isReplaced = carriesChargeLimit && mode == DerMode.TargetW;
            var refusal = next.Value is null ? null : UnreleasedRivalOf(mode);
            if (refusal is null && next.Value is not null && !await TryHoldAsync(mode, wanted.Controls, cancel))
            {
                HeldBack = [.. HeldBack, .. wanted.CarriedBy(mode)];
                if (isReplaced && !held.Held.Contains(mode))
                {
                    break;
                }

                continue;
            }

            refusal ??= await FollowAsync(
                mode,
                next with
                {
                    IsReplacedIfRefused = isReplaced,
                    CarriesRestraint = !isReplaced && wanted.CarriedBy(mode).Any(carried => carried.IsLimitOrSwitch),
                },
                wanted.Controls,
                fallback,
                cancel
            );
            if (refusal is null)
            {
                continue;
            }

            if (isReplaced)
            {
                break;
            }

            foreach (var carried in wanted.CarriedBy(mode))
            {
                faults[carried] = new(Unsupported: false, refusal);
            }
        }

        return faults;
    }

    // What restrains goes first and what frees goes last, so that no step between two orders exceeds both.
    private static Turn TurnOf(DerMode mode, DerControls wanted) =>
        (mode, wanted.ValueOf(mode)) switch
        {
            (DerMode.Connect, false) => Turn.Disconnect,
            (DerMode.Connect, _) => Turn.Connect,
            (DerMode.MaxLimW or DerMode.ChargeLimit, null) => Turn.ReleaseLimit,
            (DerMode.MaxLimW or DerMode.ChargeLimit, _) => Turn.SetLimit,
            (_, null) => Turn.Release,
            _ when mode.IsGridSetting() => Turn.SetGridSetting,
            _ => Turn.Set,
        };

    private static string Describe(object? value) =>
        value switch
        {
            null => "released",
            SunSpec.Curve or TripCurves => "set to a curve",
            _ => $"= {value}",
        };

    /// <summary>A reactive mode waits until the device has let go of the one before it.</summary>
    private string? UnreleasedRivalOf(DerMode mode) =>
        _written
            .Where(other =>
                mode.IsReactive() && other.Key.IsReactive() && other.Key != mode && other.Value.Value is null
            )
            .Select(other => $"The device still follows {other.Key}. {other.Value.Refusal}")
            .FirstOrDefault();

    /// <summary>Records the duty to release the mode, with what it replaces. False if the mode must wait for that record.</summary>
    private async Task<bool> TryHoldAsync(DerMode mode, DerControls wanted, CancellationToken cancel)
    {
        var isNew = !held.Held.Contains(mode);
        if (isNew || !(_written.ContainsKey(mode) || held.Replaced.ContainsKey(mode)))
        {
            // A mode that is held already has our values in it, and not the device's own.
            var found = await device.ReadOwnSettingsAsync(mode, cancel);
            if (mode == DerMode.TargetW && held.Held.Contains(DerMode.ChargeLimit))
            {
                found = found.WithoutChargeLimit();
            }

            var own = isNew ? found : found with { Points = OwnSettings.None.Points };
            var replaced = own == OwnSettings.None ? held.Replaced.Remove(mode) : held.Replaced.SetItem(mode, own);
            if (isNew || replaced != held.Replaced)
            {
                await held.HoldAsync(held.Held.Add(mode), replaced);
            }
        }

        var mayWrite = held.MayWrite(mode, wanted);
        if (isNew && !mayWrite)
        {
            // A mode that has never been written needs no release.
            await LetGoAsync(mode);
        }

        return mayWrite;
    }

    private Task LetGoAsync(DerMode mode) => held.HoldAsync(held.Held.Remove(mode), held.Replaced.Remove(mode));

    /// <returns>Why the device refused, or null.</returns>
    private async Task<string?> FollowAsync(
        DerMode mode,
        Written next,
        DerControls wanted,
        DerControls fallback,
        CancellationToken cancel
    )
    {
        if (!_written.TryGetValue(mode, out var last) || !StillHolds(mode, last, next))
        {
            _isGridStale |= mode.IsGridSetting() && (last is not { Refusal: null } || !Equals(last.Value, next.Value));
            var controls = wanted with { Own = held.Replaced.GetValueOrDefault(mode, OwnSettings.None) };
            _written[mode] = last = await WriteAsync(mode, last, next, controls, fallback, cancel);
        }

        if (last is { Value: null, Refusal: null })
        {
            _written.Remove(mode);
            await LetGoAsync(mode);
        }

        return last.Refusal;
    }

    private static bool Restrains(DerMode mode) => mode is DerMode.Connect or DerMode.MaxLimW or DerMode.ChargeLimit;

    /// <summary>Whether it is time to write the same value again. A limit or a release is never given up on for longer.</summary>
    private bool IsDue(DerMode mode, Written last)
    {
        var refusals = Restrains(mode) || last.CarriesRestraint || last.Value is null ? 0 : last.Refusals;
        return last.WasBusy || clock.GetElapsedTime(last.At) >= RefusalBackoff.After(revertAfter / 3, refusals);
    }

    private bool StillHolds(DerMode mode, Written last, Written next) =>
        !IsDue(mode, last)
        && Equals(last.Fallback, next.Fallback)
        && (
            Equals(last.Value, next.Value)
            || (
                (last.Value, next.Value) is (double before, double now)
                && last.Cause.Equals(next.Cause)
                && IsNear(mode, before, now)
            )
        );

    // Real power that must come down always does, or a limit would be exceeded.
    private bool IsNear(DerMode mode, double before, double now) =>
        (mode == DerMode.TargetVar || Math.Abs(now) > Math.Abs(before))
        && Math.Abs(now - before) < Deadband * (mode == DerMode.MaxLimW ? 100 : Capacity.Set.MaxW);

    /// <returns>What was to be written, with the outcome.</returns>
    private async Task<Written> WriteAsync(
        DerMode mode,
        Written? last,
        Written next,
        DerControls wanted,
        DerControls fallback,
        CancellationToken cancel
    )
    {
        // A default is where a lost link should end, so no timer takes it away.
        var reversion =
            next.Value is null or true || Equals(next.Value, next.Fallback)
                ? null
                : new Reversion(revertAfter, fallback);
        var result = await device.WriteAsync(mode, wanted, reversion, cancel);
        var isRepeated = last is not null && Equals(last.Value, next.Value);
        if (result.IsBusy && isRepeated && last!.Refusal is null && clock.GetElapsedTime(last.At) < revertAfter)
        {
            // The device still runs the value, and its timer is restarted at the next poll.
            return last;
        }

        var refusal = result.Outcome is WriteOutcome.Confirmed or WriteOutcome.Unverified
            ? null
            : result.Reason ?? $"The device did not take {mode}.";
        if (
            last is null
            || last.Refusal != refusal
            || (!Equals(last.Value, next.Value) && !last.Cause.Equals(next.Cause))
        )
        {
            var outcome = refusal
                ?? $"{(result.Outcome == WriteOutcome.Confirmed ? "confirmed" : "taken")}{(reversion is not null && result.Reverts == Reverts.Never ? ", but no timer ends it if the link is lost" : "")}";
            OnChange?.Invoke($"{mode} {Describe(next.Value)}: {outcome}");
        }

        // The device may still hold the set-point before this one. An older limit or grid setting is better than none.
        var mayStay = Restrains(mode) || mode.IsGridSetting() || next.IsReplacedIfRefused;
        if (refusal is not null && next.Value is not null && !mayStay)
        {
            await device.WriteAsync(mode, new() { Own = wanted.Own }, null, cancel);
        }

        var refusalsBefore = last?.Cause.Equals(next.Cause) == true ? last.Refusals : 0;
        return next with
        {
            Refusal = refusal,
            Refusals = refusal is null ? 0 : refusalsBefore + 1,
            WasBusy = result.IsBusy,
        };
    }

    private sealed record Written(object? Value, object? Fallback, ModeSet Cause, long At)
    {
        public string? Refusal { get; init; }

        /// <summary>How often in a row the device has refused it.</summary>
        public int Refusals { get; init; }

        public bool WasBusy { get; init; }

        /// <summary>A limit or a switch depends on it.</summary>
        public bool CarriesRestraint { get; init; }

        /// <summary>Another mode takes its registers if it is refused, so it is not released by itself.</summary>
        public bool IsReplacedIfRefused { get; init; }
    }
}
