namespace Sep2.Iec61850;

/// <summary>A place in a buffered report control block.</summary>
public sealed record ReportPosition(string Block, string EntryId);

/// <param name="Position">Set where a buffered report brought them.</param>
/// <param name="Overflowed">Whether the device may have dropped earlier ones.</param>
public sealed record MeasurementBatch(
    IReadOnlyList<Measurement> Measurements,
    ReportPosition? Position = null,
    bool Overflowed = false
);
