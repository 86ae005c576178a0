namespace Sep2.Csip;

/// <summary>The kinds of mRID that the DER function set issues.</summary>
internal static class DerMrids
{
    public static readonly MridKind Control = new(1);
    public static readonly MridKind GroupProgram = new(2);

    /// <summary>Of two programs with one primacy, clients prefer the higher mRID. That must be the device's own.</summary>
    public static readonly MridKind OwnProgram = new(3);
    public static readonly MridKind DefaultControl = new(4);
    public static readonly MridKind Curve = new(6);
    public static readonly MridKind SeriesEvent = new(8);

    public static IEnumerable<MridKind> Kinds =>
        [Control, GroupProgram, OwnProgram, DefaultControl, Curve, SeriesEvent];
}
