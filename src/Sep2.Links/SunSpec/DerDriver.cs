using System.Collections.Immutable;
using Sep2.SunSpec;

namespace Sep2.Links;

/// <summary>The modes of a device that we have set and not released. Only those are ever released, so an installer's settings stay.</summary>
public interface IHeldModes
{
    ImmutableHashSet<DerMode> Held { get; }

    /// <summary>Returns once they would outlast a restart, or else <see cref="MayWrite"/> says which of them must wait.</summary>
    Task HoldAsync(ImmutableHashSet<DerMode> modes);

    /// <summary>Whether a mode that is held may be set to its value in <paramref name="wanted"/> now.</summary>
    bool MayWrite(DerMode mode, DerControls wanted) => true;
}

/// <summary>Keeps a Modbus device at its orders, for the life of one connection, by writing the difference.</summary>
/// <param name="revertAfter">For the device's timers. Every mode is written again after a third of it.</param>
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

    public static TimeSpan DefaultRevertAfter { get; } = TimeSpan.FromSeconds(DriverSettings.DefaultRevertSeconds);

    public IDerDevice Device => device;

    public DerCapacity Capacity => capacity;

    /// <summary>Told of each write that follows from new orders, with its outcome.</summary>
    public Action<string>? OnChange { get; init; }

    /// <summary>Why the device still holds a mode that no longer applies.</summary>
    public string? Unreleased =>
        _written.Values.FirstOrDefault(written => written is { Value: null, Refusal: not null })?.Refusal;

    /// <summary>The modes whose values the last orders could not send, because <see cref="IHeldModes.MayWrite"/> forbade it.</summary>
    public IReadOnlyList<Mode> HeldBack { get; private set; } = [];

    /// <summary>The device's modes that a translation sets.</summary>
    public IEnumerable<DerMode> ModesSetBy(DerControls controls) =>
        device.Modes.Where(mode => ValueOf(controls, mode) is not null);

    /// <returns>The modes that the device does not follow.</returns>
    /// <exception cref="ModbusException">The device could not be reached or read.</exception>
    public async Task<IReadOnlyDictionary<Mode, ModeFault>> ApplyAsync(
        Orders orders,
        DerReading reading,
        CancellationToken cancel
    )
    {
        HeldBack = [];
        if (orders.Modes.IsEmpty && held.Held.IsEmpty)
        {
            return ImmutableDictionary<Mode, ModeFault>.Empty;
        }

        var wanted = new Translation(orders, device.Modes, capacity.Set, reading);
        var fallback = orders.Defaults.IsEmpty
            ? new()
            : new Translation(orders with { Modes = orders.Defaults }, device.Modes, capacity.Set, null).Controls;
        var faults = wanted.Faults.ToDictionary();
        var (heldBefore, toSet) = (held.Held, ModesSetBy(wanted.Controls).ToList());
        await HoldAsync(heldBefore.Union(toSet));
        var waiting = toSet.FindAll(mode => !held.MayWrite(mode, wanted.Controls));
        HeldBack = [.. waiting.SelectMany(wanted.CarriedBy)];

        // A mode that has never been written needs no release.
        await HoldAsync(held.Held.Except(waiting.Except(heldBefore)));
        var due = held.Held.Intersect(device.Modes).Except(waiting);
        foreach (var mode in due.OrderBy(mode => (Turn(mode, wanted.Controls), mode)))
        {
            var next = new Written(
                ValueOf(wanted.Controls, mode),
                ValueOf(fallback, mode),
                orders.Modes,
                clock.GetTimestamp()
            );
            if (!_written.TryGetValue(mode, out var last) || !StillHolds(mode, last, next))
            {
                _written[mode] = last = next with
                {
                    Refusal = await WriteAsync(mode, last, next, wanted.Controls, fallback, cancel),
                };
            }

            foreach (var carried in last.Refusal is null ? [] : wanted.CarriedBy(mode))
            {
                faults[carried] = new(Unsupported: false, last.Refusal!);
            }

            if (last is { Value: null, Refusal: null })
            {
                _written.Remove(mode);
                await HoldAsync(held.Held.Remove(mode));
            }
        }

        return faults;
    }

    private static object? ValueOf(DerControls controls, DerMode mode) =>
        mode switch
        {
            DerMode.Connect => controls.Connect,
            DerMode.MaxLimW => controls.MaxLimWPct,
            DerMode.TargetW => controls.TargetW,
            DerMode.TargetVar => controls.TargetVar,
            DerMode.PowerFactor => controls.PowerFactor,
            DerMode.VoltVar => controls.VoltVar,
            DerMode.VoltWatt => controls.VoltWatt,
            _ => controls.WattVar,
        };

    // What restrains goes first and what frees goes last, so that no step between two orders exceeds both.
    private static int Turn(DerMode mode, DerControls wanted) =>
        (mode, ValueOf(wanted, mode)) switch
        {
            (DerMode.Connect, false) => 0,
            (DerMode.Connect, _) => 5,
            (DerMode.MaxLimW, null) => 4,
            (DerMode.MaxLimW, _) => 1,
            (_, null) => 2,
            _ => 3,
        };

    private Task HoldAsync(ImmutableHashSet<DerMode> modes) =>
        modes.SetEquals(held.Held) ? Task.CompletedTask : held.HoldAsync(modes);

    private bool StillHolds(DerMode mode, Written last, Written next) =>
        clock.GetElapsedTime(last.At) < revertAfter / 3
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
        && Math.Abs(now - before) < Deadband * (mode == DerMode.MaxLimW ? 100 : capacity.Set.MaxW);

    /// <returns>Why the device refused, or null.</returns>
    private async Task<string?> WriteAsync(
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
            OnChange?.Invoke(
                $"{mode} {next.Value switch { null => "released", SunSpec.Curve => "set to a curve", var value => $"= {value}" }}: {outcome}"
            );
        }

        // The device may still hold the set-point before this one. An older limit is better than none.
        if (refusal is not null && next.Value is not null && mode is not (DerMode.Connect or DerMode.MaxLimW))
        {
            await device.WriteAsync(mode, new(), null, cancel);
        }

        return refusal;
    }

    private sealed record Written(object? Value, object? Fallback, ModeSet Cause, long At)
    {
        public string? Refusal { get; init; }
    }
}
