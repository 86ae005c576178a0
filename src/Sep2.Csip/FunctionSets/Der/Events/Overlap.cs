namespace Sep2.Csip;

/// <summary>A period in which a control may not apply as it was given: because of a rival, or because the device left its group.</summary>
/// <param name="Rival">Null for an absence from the group.</param>
/// <param name="From">The change that began it.</param>
/// <param name="Until">The change that lifted it, such as the rival's cancellation.</param>
internal sealed record Overlap(ServedControl? Rival, Interval Planned, Stamp From, Stamp? Until)
{
    /// <summary>Clients that randomize may hold the rival until then.</summary>
    public DateTimeOffset LatestEnd => Rival?.Control.LatestEnd() ?? Planned.End;

    public IEnumerable<Stamp> Changes => Until is { } until ? [From, until] : [From];

    /// <summary>As it stood after the commit with this sequence. One that was lifted before its start is empty there.</summary>
    public Interval At(long sequence) =>
        Until is { } until && until.Sequence <= sequence
            ? Planned.Until(Times.Max(Planned.Start, until.Time.WholeSeconds()))
            : Planned;

    public Stamp LastChangeAt(long sequence) => Until is { } until && until.Sequence <= sequence ? until : From;
}
