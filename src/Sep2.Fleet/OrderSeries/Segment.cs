namespace Sep2.Fleet;

/// <summary>One interval of a series with its values. It never changes: a revision withdraws it and adds others.</summary>
/// <param name="Start">In Unix seconds.</param>
/// <param name="End">In Unix seconds. It is not included.</param>
/// <param name="Source">For a share, the bits of its schedule's key. For an envelope, the index of its publisher.</param>
public readonly record struct Segment(long Start, long End, SegmentValues Values, ulong Source)
{
    /// <summary>The end of the gap that follows the last values of a series.</summary>
    public static long Never { get; } = DateTimeOffset.MaxValue.ToUnixTimeSeconds();

    public Revision Added { get; init; }

    public Revision? Withdrawn { get; init; }

    /// <summary>
    /// Time in which the series has no value. It is a segment too, because a 2030.5 device is served some controls
    /// as part of the series, and those events must be as stable there as anywhere.
    /// </summary>
    public bool IsGap => Values.IsEmpty;

    public Interval Interval => new(DateTimeOffset.FromUnixTimeSeconds(Start), DateTimeOffset.FromUnixTimeSeconds(End));

    /// <summary>Its end, or the second in which it was withdrawn.</summary>
    public long EffectiveEnd => Math.Min(End, Withdrawn?.Second ?? End);

    /// <summary>Whether it was part of the series just after the commit with this sequence.</summary>
    public bool StoodAt(long sequence) => Added.Sequence <= sequence && !(Withdrawn?.Sequence <= sequence);

    /// <summary>Whether it lies within the window for any time before its withdrawal.</summary>
    public bool Overlaps(Interval window) =>
        window.Overlaps(
            new(DateTimeOffset.FromUnixTimeSeconds(Start), DateTimeOffset.FromUnixTimeSeconds(EffectiveEnd))
        );

    /// <summary>Whether it has been in force for at least a second by then.</summary>
    public bool HasAppliedBy(long second) => !IsGap && Math.Max(Start, Added.Second) < Math.Min(EffectiveEnd, second);
}

/// <summary>One change of a series.</summary>
/// <param name="Sequence">That of its commit. It is 0 until the commit is made.</param>
/// <param name="Second">When it was made, in Unix seconds.</param>
/// <param name="CreationTime">The same, but always later than that of the revision before. A client lets the later event win.</param>
public readonly record struct Revision(long Sequence, long Second, long CreationTime)
{
    public Stamp ToStamp() => new(Sequence, DateTimeOffset.FromUnixTimeSeconds(Second));
}
