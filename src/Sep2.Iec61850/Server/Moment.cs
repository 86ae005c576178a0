namespace Sep2.Iec61850;

/// <summary>The time of day for stamps, and monotonic time for periods.</summary>
internal readonly record struct Moment(DateTimeOffset Utc, TimeSpan Elapsed);
