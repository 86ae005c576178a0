namespace Sep2.Benchmarks.State;

internal enum Mirror
{
    Site,
    Der,
}

/// <summary>One of the ten series of a mirror, as it is posted and as the feed names it.</summary>
internal sealed record MirrorSeries(int Uom, int PhaseCode, int Multiplier, string Quantity, string Phase)
{
    public const int WattHours = 72;

    public static MirrorSeries[] All { get; } =
    [
        new(38, 0, 0, "w", "total"),
        new(38, 129, 0, "w", "a"),
        new(38, 65, 0, "w", "b"),
        new(38, 33, 0, "w", "c"),
        new(63, 0, 0, "var", "total"),
        new(29, 129, -1, "v", "a"),
        new(29, 65, -1, "v", "b"),
        new(29, 33, -1, "v", "c"),
        new(33, 0, -2, "hz", "total"),
        new(WattHours, 0, 0, "wh", "total"),
    ];

    /// <summary>The value as it is posted, without its multiplier.</summary>
    public int ValueOf(int powerW, int seconds, uint noise) =>
        (Uom, PhaseCode) switch
        {
            (38, 0) => powerW,
            (38, _) => powerW / 3,
            (63, _) => 100 + (int)(noise % 200),
            (29, _) => 2300 + (int)(noise / (uint)PhaseCode % 120),
            (33, _) => 4990 + (int)(noise % 21),
            _ => powerW * seconds / 3600,
        };
}
