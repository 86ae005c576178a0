namespace Sep2.Csip;

/// <summary>A part of a cell in which no control that bears on it starts or ends. It is one event, unless it says nothing.</summary>
/// <param name="Born">The last change that bears on it.</param>
internal sealed record SeriesPiece(Cell Cell, Interval Interval, Stamp Born)
{
    /// <summary>The change after which it was no longer right.</summary>
    public Stamp? Died { get; init; }

    public long CreationTime =>
        Born == Cell.Born ? Cell.CreationTime : Math.Max(Born.Time.ToUnixTimeSeconds(), Cell.CreationTime + 1);
}

/// <summary>What one event of a series says.</summary>
/// <param name="Speaker">The control whose description and ramp it has.</param>
/// <param name="Carried">The controls and segments that a device follows by following it.</param>
internal sealed record Statement(ModeSet Modes, Control Speaker, IReadOnlyList<Control> Carried);
