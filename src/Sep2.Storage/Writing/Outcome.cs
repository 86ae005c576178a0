namespace Sep2.Storage;

/// <summary>What the store made of a change, or of a step of a large one.</summary>
/// <param name="BlockedBy">Nothing was decided, since this page must be merged first.</param>
internal readonly record struct Outcome(bool IsAdmitted, PageId? BlockedBy = null)
{
    public static Outcome Admitted => new(IsAdmitted: true);

    /// <summary>A guard or a claim has failed.</summary>
    public static Outcome Refused => new(IsAdmitted: false);

    public static Outcome Blocked(PageId page) => new(IsAdmitted: false, page);
}
