namespace Sep2.Fleet;

/// <summary>What a device must do during an interval in which the same modes apply for the same reasons.</summary>
/// <param name="Applied">The values after all clamping, in modes that the device's link carries.</param>
public sealed record DesiredState(Interval Interval, ImmutableArray<AppliedMode> Applied)
{
    /// <summary>The binding controls in force, and the modes through which each holds.</summary>
    public ImmutableArray<BoundMode> Bound { get; init; } = [];

    /// <summary>The orders that lost at some time in the interval. Empty unless an explanation was asked for.</summary>
    public ImmutableArray<Loss> Losses { get; init; } = [];

    public ModeSet Modes => new(Applied.Select(applied => applied.Setting));

    /// <summary>Each control that the device is following, with each mode through which it does.</summary>
    public IReadOnlyList<(Control Control, Mode Mode)> ControlsInForce
    {
        get
        {
            var inForce = new List<(Control Control, Mode Mode)>(Applied.Length + Bound.Length);
            foreach (var applied in Applied)
            {
                if (applied.Order.Control is { } control)
                {
                    inForce.Add((control, applied.Setting.Mode));
                }
            }

            foreach (var (binding, mode) in Bound)
            {
                if (!inForce.Exists(other => other.Mode == mode && other.Control.Key == binding.Control!.Key))
                {
                    inForce.Add((binding.Control!, mode));
                }
            }

            return inForce;
        }
    }

    public bool IsInForce(Control control) => ControlsInForce.Any(inForce => inForce.Control.Key == control.Key);

    /// <summary>The control to which this one has lost first, if it has.</summary>
    public Control? WinnerOver(Control control) =>
        Losses
            .FirstOrDefault(loss => loss.Order.Control?.Key == control.Key && loss.Winner?.Control is not null)
            ?.Winner?.Control;
}

/// <param name="Order">Where the value comes from. A set-point that was clamped comes from the binding control.</param>
public sealed record AppliedMode(ModeSetting Setting, Order Order)
{
    /// <summary>The order asked for less than the device's lawful minimum.</summary>
    public bool IsRaisedToMinimum { get; init; }
}

/// <summary>A mode whose value keeps a binding control, even if it comes from an order that is tighter still.</summary>
public readonly record struct BoundMode(Order Binding, Mode Mode)
{
    /// <summary>The binding control's own value in that mode. Null where a set-point keeps it.</summary>
    internal ModeSetting? Form { get; init; }
}

/// <summary>One setting of an order that does not apply as it was given.</summary>
/// <param name="Winner">Null where it did not lose to another order.</param>
public sealed record Loss(Order Order, ModeSetting Setting, LossReason Reason, Order? Winner)
{
    /// <summary>False where it would lose to a third order even without the winner.</summary>
    public bool IsRunnerUp { get; init; } = true;
}

public enum LossReason
{
    /// <summary>The device's link cannot carry it.</summary>
    Unsupported,

    /// <summary>The loser is a default, and the winner is a control.</summary>
    Control,

    /// <summary>The winner has a better primacy, or the loser is for the whole fleet.</summary>
    Primacy,

    /// <summary>The winner has the same primacy and is newer.</summary>
    Newer,

    /// <summary>An independent source has a tighter limit.</summary>
    TighterLimit,

    /// <summary>A binding control clamps it.</summary>
    Binding,

    /// <summary>The loser was overridden earlier, and does not resume.</summary>
    NotResumed,
}
