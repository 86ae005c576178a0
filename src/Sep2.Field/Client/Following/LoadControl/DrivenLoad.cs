using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>The translator's device under load control. It can only be limited, so a duty cycle is that share of its rating.</summary>
internal sealed class DrivenLoad(FollowerContext context, DeviceCategory category) : ISheddableLoad
{
    public IReadOnlyList<int> Categories { get; } = [(int)category];

    public bool CanFollow(EndDeviceControl control) => !control.LoadShiftForward && !LimitsOf(control).IsEmpty;

    public bool HasTaken(EndDeviceControl control) =>
        context.Applied is { } applied && LimitsOf(control).Settings.All(limit => OwnOrders.Keep(applied.Modes, limit));

    public bool OptsOut(EndDeviceControl control) => false;

    public void Follow(EndDeviceControl? control) =>
        context.Own.Limits = control is null ? ModeSet.Empty : LimitsOf(control);

    public void Describe(EndDeviceControl control, DrResponse response) => response.RepeatCapsOf(control);

    public (double W, double Pct)? Sheddable() =>
        context.Reading?.Der?.W switch
        {
            null => null,
            < 0 and var watts => (Math.Round(-watts), 100),
            _ => (0, 0),
        };

    private static ModeSet LimitsOf(EndDeviceControl control)
    {
        List<ModeSetting> limits = [];
        if (control.DutyCycle is { } cycle)
        {
            limits.Add(new(Mode.MaxLimPctWAbsorb, new ModeValue.Amount(Math.Min(100m, cycle.NormalValue))));
        }

        if (control.ThresholdW() is { } watts)
        {
            limits.Add(new(Mode.MaxLimWAbsorb, new ModeValue.Amount((decimal)Math.Floor(watts))));
        }

        return new(limits);
    }
}
