namespace Sep2.Fleet;

/// <summary>An <see cref="Allotment"/> as a schedule and its dry run show it.</summary>
/// <param name="ShortfallW">The target less what is allotted.</param>
/// <param name="OfflineW">The part of what is allotted that rests on members that have dropped out.</param>
public sealed record AllotmentView(
    DateTimeOffset Start,
    DateTimeOffset End,
    decimal TargetW,
    decimal AllottedW,
    decimal ShortfallW,
    decimal OfflineW
)
{
    public static AllotmentView Of(Allotment allotment) =>
        new(
            allotment.Interval.Start,
            allotment.Interval.End,
            allotment.TargetW,
            allotment.AllottedW,
            allotment.ShortfallW,
            allotment.OfflineW
        );
}
