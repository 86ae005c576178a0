namespace Sep2.OpenAdr;

/// <summary>What a report gives for each interval. Power and energy count what is drawn as positive.</summary>
internal enum Measure
{
    Usage,
    Demand,
    PeakDemand,
    RealPower,
    ReactivePower,
    Voltage,
    ChargeLevel,
    Capacity,
    MaxChargePower,
    MaxDischargePower,
}

/// <summary>A kind of report that the server can make, with the words of its descriptor.</summary>
internal sealed record ReportKind(string PayloadType, string Units, string ReadingType, Measure Measure)
{
    // Of those with one payload type, the first is the default.
    private static readonly ReportKind[] All =
    [
        new("USAGE", "KWH", "DIRECT_READ", Measure.Usage),
        new("DEMAND", "KW", "MEAN", Measure.Demand),
        new("DEMAND", "KW", "PEAK", Measure.PeakDemand),
        new("READING", "KW", "MEAN", Measure.RealPower),
        new("READING", "KVAR", "MEAN", Measure.ReactivePower),
        new("READING", "VOLTS", "MEAN", Measure.Voltage),
        new("STORAGE_CHARGE_LEVEL", "PERCENT", "DIRECT_READ", Measure.ChargeLevel),
        new("STORAGE_USABLE_CAPACITY", "KWH", "DIRECT_READ", Measure.Capacity),
        new("STORAGE_MAX_CHARGE_POWER", "KW", "DIRECT_READ", Measure.MaxChargePower),
        new("STORAGE_MAX_DISCHARGE_POWER", "KW", "DIRECT_READ", Measure.MaxDischargePower),
    ];

    /// <summary>A rating is known beforehand, unlike a reading.</summary>
    public bool IsRating => Measure is Measure.Capacity or Measure.MaxChargePower or Measure.MaxDischargePower;

    public bool IsOfStorage => IsRating || Measure == Measure.ChargeLevel;

    public bool CanBeAggregated => Measure is not (Measure.PeakDemand or Measure.Voltage);

    /// <returns>Null if the server cannot make it.</returns>
    public static ReportKind? Of(ReportRequest request) =>
        Array.Find(All, kind =>
            kind.PayloadType == request.PayloadType
            && kind.Units.Equals(request.Units ?? kind.Units, StringComparison.OrdinalIgnoreCase)
            && request.ReadingType != "FORECAST"
            && (kind.ReadingType == "PEAK") == (request.ReadingType == "PEAK")
        );
}
