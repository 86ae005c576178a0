namespace Sep2.Csip;

/// <summary>A DERControl as one device's list holds it.</summary>
internal sealed record ControlEvent(
    Control Control,
    byte[] Mrid,
    Interval Interval,
    ModeSet Modes,
    long CreationTime,
    DateTimeOffset Shown
) : PublishedEvent(Mrid, Interval, CreationTime, Shown)
{
    /// <summary>It carries a piece of the control, and is not the control's own event.</summary>
    public bool IsDerived { get; init; }

    /// <summary>Other events have taken its place, so a client must stop it at once.</summary>
    public bool IsReplaced { get; init; }

    public override string Name => IsDerived ? $"{Control.Key}-{Mrids.VariantOf(Mrid):x8}" : Control.Key.ToString();

    public override int? RandomizeStart => IsDerived ? null : Control.RandomizeStartSeconds;

    public override int? RandomizeDuration => IsDerived ? null : Control.RandomizeDurationSeconds;

    protected override DateTimeOffset EarliestStart => IsDerived ? Interval.Start : Control.EarliestStart();

    protected override DateTimeOffset LatestEnd => IsDerived ? Interval.End : Control.LatestEnd();

    protected override bool IsCancelledByChange => IsReplaced || Control.Cancelled is not null;

    protected override bool StopsAtRandom => !IsDerived && !IsReplaced && Control.IsRandomized();
}
