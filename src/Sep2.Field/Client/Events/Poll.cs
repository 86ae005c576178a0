using Sep2.Fleet;

namespace Sep2.Field;

/// <summary>An event as one poll found it.</summary>
/// <param name="Status">Its <c>currentStatus</c>.</param>
/// <param name="Fault">Why it cannot be followed.</param>
internal sealed record ListedEvent(KnownEvent Event, byte Status, string? Fault = null);

/// <summary>All that one complete poll found.</summary>
/// <param name="Programs">Their mRIDs.</param>
internal sealed record Poll(
    IReadOnlyList<string> Programs,
    IReadOnlyList<ListedEvent> Events,
    ModeSet Defaults,
    IReadOnlyList<Curve> Curves
)
{
    public static Poll Nothing { get; } = new([], [], ModeSet.Empty, []);
}
