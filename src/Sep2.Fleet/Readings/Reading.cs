namespace Sep2.Fleet;

/// <param name="Value">Null where the data is missing or bad: that is never shown as zero.</param>
/// <param name="Sent">The number as the device sent it, before scaling and any change of sign.</param>
public readonly record struct Reading(
    DateTimeOffset Time,
    TimeSpan Duration,
    double? Value,
    Quality Quality,
    SentValue? Sent = null
)
{
    /// <summary>The reading has failed the <see cref="ReadingCheck"/>. Its value is kept to be looked at, and for nothing else.</summary>
    public bool IsImplausible { get; init; }

    /// <summary>The value to calculate with. Null if the reading is bad or implausible.</summary>
    public double? UsableValue => Quality == Quality.Bad || IsImplausible ? null : Value;

    internal Reading AsImplausible() => this with { Quality = Quality.Questionable, IsImplausible = true };
}

/// <summary><paramref name="Value"/> times ten to the power of <paramref name="Multiplier"/>.</summary>
public readonly record struct SentValue(long Value, sbyte Multiplier)
{
    // Dividing by an exact power of ten rounds once; multiplying by 0.1 would turn 443000 into 44300.00000000001.
    public double Scaled() => Multiplier < 0 ? Value / Math.Pow(10, -Multiplier) : Value * Math.Pow(10, Multiplier);
}

/// <summary>The numbers are in the store.</summary>
public enum Quality
{
    Good = 0,
    Estimated = 1,
    Questionable = 2,
    Bad = 3,
}

/// <summary>A reading replaces the one with the same device, series and time, which makes a retry harmless.</summary>
public sealed record DeviceReading(Key Device, Series Series, Reading Reading);
