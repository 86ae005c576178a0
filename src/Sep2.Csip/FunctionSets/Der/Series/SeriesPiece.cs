namespace Sep2.Csip;

/// <summary>A part of a cell in which no control that bears on it starts or ends. It is one event, unless it says nothing.</summary>
/// <param name="Introduced">The last change that bears on it.</param>
internal sealed record SeriesPiece(Cell Cell, Interval Interval, Stamp Introduced)
{
    /// <summary>The change after which it was no longer right.</summary>
    public Stamp? Outdated { get; init; }

    public long CreationTime =>
        Introduced == Cell.Introduced
            ? Cell.CreationTime
            : Math.Max(Introduced.Time.ToUnixTimeSeconds(), Cell.CreationTime + 1);
}

/// <summary>What one event of a series says.</summary>
/// <param name="Source">The control whose description and ramp it has.</param>
/// <param name="Carried">The controls and segments that a device follows by following it.</param>
internal sealed record EventContent(ModeSet Modes, Control Source, IReadOnlyList<Control> Carried);
