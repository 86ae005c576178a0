namespace Sep2.Fleet;

/// <summary>A time in which a control, or a run of segments of one series, allows the same power.</summary>
/// <param name="Control">The one that began it.</param>
/// <param name="SettledAt">From then on, neither the grace time nor a ramp nor randomization excuses a reading.</param>
/// <param name="SureUntil">After that, randomization may have made the device go on to what comes next.</param>
internal sealed record Stretch(
    Control Control,
    Interval Interval,
    Bands Bands,
    DateTimeOffset SettledAt,
    DateTimeOffset SureUntil
);
