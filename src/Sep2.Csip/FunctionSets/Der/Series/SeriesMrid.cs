namespace Sep2.Csip;

/// <summary>What the mRID of a series' event says about it. A Response names nothing else, and no event is stored.</summary>
/// <param name="SeriesBits">The low bits of the key of its series.</param>
/// <param name="StartBits">The low bits of its start in Unix seconds. They repeat after two years.</param>
/// <param name="AddedBits">The low bits of the sequence at which its segment was added.</param>
internal readonly record struct SeriesMrid(ulong SeriesBits, ulong StartBits, ulong AddedBits)
{
    private const int SeriesWidth = 10;
    private const int StartWidth = 26;
    private const int AddedWidth = 16;
    private const int Width = SeriesWidth + StartWidth + AddedWidth;
    private const int DigestBitsInKey = Mrids.KeyWidth - Width;

    public static SeriesMrid Of(Key series, SeriesPiece piece) =>
        new(
            Low(series.Bits, SeriesWidth),
            Low((ulong)piece.Interval.Start.ToUnixTimeSeconds(), StartWidth),
            Low((ulong)piece.Cell.Own.Added.Sequence, AddedWidth)
        );

    /// <param name="key">The key in the mRID of a series' event.</param>
    public static SeriesMrid FromKey(Key key)
    {
        var bits = key.Bits >> DigestBitsInKey;
        return new(
            Low(bits >> (StartWidth + AddedWidth), SeriesWidth),
            Low(bits >> AddedWidth, StartWidth),
            Low(bits, AddedWidth)
        );
    }

    /// <summary>The mRID of the event. A digest of its content fills the rest of the key, and the variant.</summary>
    public byte[] ToMrid(Mrids mrids, ulong digest)
    {
        var bits = (((SeriesBits << StartWidth) | StartBits) << AddedWidth) | AddedBits;

        var key = new Key((bits << DigestBitsInKey) | (digest >> (64 - DigestBitsInKey)));
        return mrids.Of(DerMrids.SeriesEvent, key, (uint)digest);
    }

    public bool MayBeOf(Key series) => Low(series.Bits, SeriesWidth) == SeriesBits;

    public bool MayBeOf(Control segment) => Low((ulong)segment.Created.Sequence, AddedWidth) == AddedBits;

    /// <summary>The start with these bits that is nearest to now.</summary>
    public DateTimeOffset StartNear(DateTimeOffset now)
    {
        var earliest = now.ToUnixTimeSeconds() - (1L << (StartWidth - 1));
        return DateTimeOffset.FromUnixTimeSeconds(earliest + (long)Low(StartBits - (ulong)earliest, StartWidth));
    }

    private static ulong Low(ulong bits, int width) => bits & ((1UL << width) - 1);
}
