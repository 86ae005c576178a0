namespace Sep2.Iec61850;

/// <summary>The 13 bits of a quality.</summary>
internal static class Qualities
{
    private const int Length = 13,
        Reserved = 1,
        Invalid = 2,
        Questionable = 3,
        Substituted = 1 << 10,
        Test = 1 << 11,
        OperatorBlocked = 1 << 12;

    public static MmsValue Encode(MeasuredQuality quality) =>
        MmsValue.Bits(
            Length,
            quality switch
            {
                MeasuredQuality.Good => 0,
                MeasuredQuality.Substituted => Substituted,
                MeasuredQuality.Questionable => Questionable,
                _ => Invalid,
            }
        );

    /// <summary>A test value is no measurement of the plant, and a blocked one is frozen.</summary>
    public static MeasuredQuality Decode(MmsValue? quality) =>
        quality?.Kind != MmsKind.BitString
            ? MeasuredQuality.Questionable
            : quality.Flags switch
            {
                var bits when (bits & Questionable) is Invalid or Reserved || (bits & Test) != 0 =>
                    MeasuredQuality.Invalid,
                var bits when (bits & (Questionable | OperatorBlocked)) != 0 => MeasuredQuality.Questionable,
                var bits => (bits & Substituted) != 0 ? MeasuredQuality.Substituted : MeasuredQuality.Good,
            };
}
