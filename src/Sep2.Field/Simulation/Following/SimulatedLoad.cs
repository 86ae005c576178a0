using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>A heat pump under load control. It only heats, and its meter shows the mean over its cycles.</summary>
internal sealed class SimulatedLoad(Plant plant, bool optsOut, ServerClock clock) : ISheddableLoad
{
    // The rule of thumb for a building: each kelvin of room temperature is 6 % of the heating power.
    private const double SharePerKelvin = 0.06;
    private const double UsualRoomC = 21;

    // What it keeps against frost, of what it usually draws.
    private const double KeptShare = 0.1;
    private const double DelayedShare = 0.75;

    public IReadOnlyList<int> Categories { get; } = [(int)DeviceCategory.Thermostat, (int)DeviceCategory.WaterHeater];

    public bool OptsOut(EndDeviceControl control) => optsOut;

    public void Follow(EndDeviceControl? control) =>
        plant.Wish(clock.Now, wishes =>
            wishes with
            {
                LoadShare = control is null ? 1 : ShareOf(control),
                MaxDrawW = control is null ? null : MaxDrawOf(control),
            }
        );

    public void Describe(EndDeviceControl control, DrResponse response)
    {
        response.ApplianceLoadReduction = control.ApplianceLoadReduction;
        response.RepeatCapsOf(control);
        response.Offset = control.Offset
            is { } offset
                and not { HeatingOffset: null, LoadAdjustmentPercentageOffset: null }
            ? new()
            {
                HeatingOffset = offset.HeatingOffset,
                LoadAdjustmentPercentageOffset = offset.LoadAdjustmentPercentageOffset,
            }
            : null;
        response.SetPoint = control.SetPoint?.HeatingSetpoint is { } setPoint
            ? new() { HeatingSetpoint = setPoint }
            : null;
    }

    public (double W, double Pct)? Sheddable()
    {
        var drawW = -plant.Read(clock.Now).Der!.W!.Value;
        var sheddableW = Math.Max(0, drawW - (KeptShare * plant.UsualDrawW(clock.Now)));
        return (Math.Round(sheddableW), drawW > 0 ? 100 * sheddableW / drawW : 0);
    }

    /// <summary>Of several actions, the one that leaves the least load counts.</summary>
    private static double ShareOf(EndDeviceControl control)
    {
        var direction = control.LoadShiftForward ? 1 : -1;
        double?[] shares =
        [
            1 + (direction * SharePerKelvin * control.Offset?.HeatingOffset / 10.0),
            1 + (direction * control.Offset?.LoadAdjustmentPercentageOffset / 10_000.0),
            1 + (SharePerKelvin * ((control.SetPoint?.HeatingSetpoint / 100.0) - UsualRoomC)),
            control.ApplianceLoadReduction?.Type switch
            {
                null => null,
                (byte)ApplianceSignal.Delay => DelayedShare,
                _ => KeptShare,
            },
        ];
        return Math.Max(0, shares.Min() ?? 1);
    }

    private double? MaxDrawOf(EndDeviceControl control) =>
        new[] { plant.Ratings.MaxW * control.DutyCycle?.NormalValue / 100, control.ThresholdW() }.Min();
}
