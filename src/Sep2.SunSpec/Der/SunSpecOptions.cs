namespace Sep2.SunSpec;

/// <summary>How one device reads SunSpec where vendors differ.</summary>
public sealed record SunSpecOptions
{
    /// <summary>Its meter counts power towards the grid as positive. Null leaves that to the maker's <see cref="Quirk"/>.</summary>
    public bool? MeterPositiveIsExport { get; init; }

    /// <summary>The Modbus unit of the site's meter, where that is not the device's own.</summary>
    public byte? MeterUnit { get; init; }

    /// <summary>Which of the unit's meters is the site's, counted from 0 in the chain. Null goes by what they say of themselves.</summary>
    public int? MeterIndex { get; init; }

    /// <summary>In model 123, a positive power factor injects reactive power. By default it absorbs.</summary>
    public bool PositivePowerFactorIsOverExcited { get; init; }

    /// <summary>How long a register may take to read back as written.</summary>
    public TimeSpan SettleTime { get; init; } = TimeSpan.FromSeconds(3);
}
