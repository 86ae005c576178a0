using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>The latest that a device has said about the default control of one of its programs.</summary>
/// <param name="Group">Null for the device's own default.</param>
/// <param name="Time">By the device's clock.</param>
/// <param name="Modes">Those that the Response is about.</param>
[StoredAs("defaultResponse")]
public sealed record DefaultResponse(
    Key Device,
    Key? Group,
    DeliveryState State,
    DateTimeOffset Time,
    int? Code,
    ImmutableArray<Mode> Modes
) : ClientPart(Device)
{
    /// <summary>The default that it was about. Null if that had already been replaced when the Response came.</summary>
    public ModeSet? Default { get; init; }

    protected internal override string Slot() => $"default-response/{Group?.ToString() ?? "own"}";
}
