namespace Sep2.Fleet;

/// <summary>The shares that a group's targets call for, and how far they meet those targets.</summary>
/// <param name="Members">In the order of the request. It is empty if there are no targets.</param>
internal sealed record SharePlan(IReadOnlyList<Allotment> Allotments, IReadOnlyList<MemberShares> Members);

/// <summary>One member's part of a plan.</summary>
/// <param name="Mode">Null where the member supports no mode that can carry a share. It then has no pieces.</param>
/// <param name="Pieces">In order of time. Pieces that touch differ in their schedule or their amount.</param>
/// <param name="AffectedControls">The controls that lose to these shares at some time, or that bind their mode.</param>
internal sealed record MemberShares(
    DeviceEntry Entry,
    Mode? Mode,
    IReadOnlyList<SharePiece> Pieces,
    IReadOnlyList<Control> AffectedControls
)
{
    public ModeSetting SettingOf(SharePiece piece) =>
        Mode!.Set(Mode == Mode.TargetW ? piece.Amount : piece.Amount / 100m);
}

/// <summary>A member's share during an interval in which it does not change.</summary>
/// <param name="Amount">Whole watts for <c>targetW</c>, and hundredths for a percentage.</param>
internal readonly record struct SharePiece(Schedule Schedule, Interval Interval, long Amount);
