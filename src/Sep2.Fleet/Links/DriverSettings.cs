using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>
/// What a link tells its driver, and the traits of the link that follow from that. Each driver derives its own record,
/// and marks it with <see cref="LinkSettingsAttribute"/>.
/// </summary>
/// <remarks>
/// Each property is a field of the link, under the same name in the API and in the store, and null is its default.
/// A changed link is connected anew, so every property must compare by value.
/// </remarks>
public abstract record DriverSettings
{
    /// <summary>What a device's reversion timer is set to, unless its link says otherwise.</summary>
    public const uint DefaultRevertSeconds = 180;

    /// <summary>How often the device is asked for what it has not sent by itself.</summary>
    [JsonPropertyOrder(-2)]
    public uint? PollSeconds { get; init; }

    public virtual TimeSpan DefaultPollPeriod() => TimeSpan.FromSeconds(10);

    /// <summary>Whether one connection can serve both links, which have the same protocol.</summary>
    public virtual bool SharesConnectionWith(DriverSettings other) => true;

    /// <summary>Whether the device is told of controls in advance, and so follows them without contact.</summary>
    public virtual bool RunsAhead() => false;

    /// <summary>How long the device keeps a control without contact. It is null if the protocol has no such timer.</summary>
    public virtual TimeSpan? RevertAfter() => null;
}
