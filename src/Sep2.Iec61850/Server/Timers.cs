namespace Sep2.Iec61850;

internal static class Timers
{
    /// <summary>Timers count whole milliseconds and would fire early. A minute at most lets them follow a clock that was set.</summary>
    public static TimeSpan Delay(TimeSpan wait) =>
        TimeSpan.FromMilliseconds(Math.Clamp(Math.Ceiling(wait.TotalMilliseconds), 1, 60_000));
}
