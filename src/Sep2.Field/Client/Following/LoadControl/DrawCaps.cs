using Sep2.Schema;

namespace Sep2.Field;

/// <summary>The actions of a load control that cap the draw. We take a TargetReduction as a threshold to stay below.</summary>
internal static class DrawCaps
{
    // The units are kilowatt-hours, kilowatts and watts. The others measure no electricity.
    public static double? ThresholdW(this EndDeviceControl control) =>
        control.TargetReduction switch
        {
            { Type: 0 } energy => 1000.0 * energy.Value * 3600 / Math.Max(1, control.Interval.Duration),
            { Type: 1 } power => 1000.0 * power.Value,
            { Type: 2 } power => power.Value,
            _ => null,
        };

    /// <summary>Repeats the actions that cap the draw.</summary>
    public static void RepeatCapsOf(this DrResponse response, EndDeviceControl control)
    {
        response.DutyCycle = control.DutyCycle;
        response.AppliedTargetReduction =
            control.TargetReduction is { } target && control.ThresholdW() is not null
                ? new() { Type = target.Type, Value = target.Value }
                : null;
    }
}
