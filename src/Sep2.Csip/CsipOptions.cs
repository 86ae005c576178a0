using Sep2.Pki;

namespace Sep2.Csip;

public sealed record CsipOptions
{
    /// <summary>Whether a trusted certificate may register itself, and an aggregator its devices.</summary>
    public bool InBandRegistration { get; init; }

    /// <summary>The groups that a device joins when it registers in band.</summary>
    public IReadOnlyList<Id<Group>> InBandGroups { get; init; } = [];

    /// <summary>For devices that name none.</summary>
    public Profile Profile { get; init; } = Profile.Csip;

    /// <summary>For devices that have none. Certification uses this one.</summary>
    public Pin Pin { get; init; } = Pin.FromValue(111115);

    /// <summary>The IANA enterprise number in the low 32 bits of every mRID that we issue.</summary>
    public uint Pen { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>4 is a clock that is set from an authoritative source.</summary>
    public byte TimeQuality { get; init; } = 4;

    /// <summary>How a power factor is signed before 2018. The schemas only say "EEI convention".</summary>
    public bool UnderExcitedIsPositive { get; init; } = true;

    /// <summary>Whether the CSIP-AUS profiles behave as Australia's test harness expects, where clients could notice.</summary>
    public bool StrictCsipAus { get; init; }

    /// <summary>Whether to link the SelfDevice, the Configuration and the additions of 2023 before a device has used them.</summary>
    public bool OptionalResources { get; init; }

    internal bool IsStrict(Edition edition) => StrictCsipAus && edition.IsAustralian();
}
