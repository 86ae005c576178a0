namespace Sep2.Fleet;

/// <param name="Horizon">How far ahead devices are told of their envelopes.</param>
public sealed record EnvelopeOptions(TimeSpan Horizon)
{
    public static readonly TimeSpan LongestHorizon = TimeSpan.FromDays(1);

    /// <summary>
    /// A 2030.5 device is served the intervals that start before this. It gets a binding control as part of its
    /// envelope, and must keep that out of contact too, so the horizon moves out to the end of one.
    /// </summary>
    public DateTimeOffset ServedUntil(DevicePrograms programs, DateTimeOffset now)
    {
        var bindingEnd = programs
            .ControlsEndingAfter(now + Horizon)
            .Where(control => control.Binding && control.Interval.Start < now + Horizon)
            .Select(control => control.Interval.End)
            .Append(now + Horizon)
            .Max();
        return Times.Min(bindingEnd, now + LongestHorizon);
    }
}
