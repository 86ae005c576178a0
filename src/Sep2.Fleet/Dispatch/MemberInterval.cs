namespace Sep2.Fleet;

/// <summary>One member during the interval that is being split.</summary>
internal struct MemberInterval
{
    public const int NoMerit = int.MaxValue;

    public int Merit;

    // What its ratings, its limits and its available power allow. Both are magnitudes.
    public long InjectW;
    public long AbsorbW;

    // The same, but no more than its battery can hold through the interval.
    public long SustainedInjectW;
    public long SustainedAbsorbW;

    // The power at which its battery lasts as long as the demand does, and the energy that this was worked out from.
    public long PaceW;
    public long PacedWh;

    public bool IsAbsent;
    public bool IsBound;
    public bool IsSettled;

    // The power that counts towards the target, which is 0 until the member is settled.
    public double Watts;
    public long Amount;

    public readonly long SustainedW(bool absorbs) => absorbs ? SustainedAbsorbW : SustainedInjectW;
}
