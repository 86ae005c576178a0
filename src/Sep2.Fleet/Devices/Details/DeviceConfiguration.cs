namespace Sep2.Fleet;

/// <summary>How a device says that its customer has set it up.</summary>
/// <param name="Original">The message in the device's protocol, so that it can be given back whole.</param>
[StoredAs("configuration")]
public sealed record DeviceConfiguration(Key Device, string Locale, string UserDeviceName, byte[] Original)
    : ClientPart(Device)
{
    public DateTimeOffset? BatteryInstalled { get; init; }

    /// <summary>The seconds of charge below which its own battery counts as low.</summary>
    public uint? LowChargeSeconds { get; init; }

    /// <summary>Its offset from UTC, without daylight saving.</summary>
    public int? TimeZoneOffsetSeconds { get; init; }

    public int? DaylightSavingSeconds { get; init; }

    protected internal override string Slot() => "configuration";
}
