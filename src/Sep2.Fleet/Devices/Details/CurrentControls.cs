using System.Collections.Immutable;

namespace Sep2.Fleet;

/// <summary>The modes that a device says are in force on it, whoever has ordered them.</summary>
/// <param name="Updated">By the device's clock.</param>
/// <param name="Modes">Without the curves.</param>
/// <param name="Original">The message in the device's protocol, so that it can be given back whole.</param>
[StoredAs("currentControls")]
public sealed record CurrentControls(
    Key Device,
    DateTimeOffset Updated,
    ModeSet Modes,
    ImmutableArray<CurrentCurve> Curves,
    byte[] Original
) : ClientPart(Device)
{
    protected internal override string Slot() => "current-controls";
}

public sealed record CurrentCurve(Mode Mode, ImmutableArray<CurvePoint> Points);
