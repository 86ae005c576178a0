namespace Sep2.Fleet;

/// <summary>A quick hash of some numbers. Unlike <see cref="HashCode"/>, it is the same on every node and after a restart.</summary>
internal readonly record struct Fingerprint(ulong Bits)
{
    // These are the steps and constants of SplitMix64.
    public Fingerprint With(long number)
    {
        var bits = (Bits ^ (ulong)number) + 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return new(bits ^ (bits >> 31));
    }

    public Fingerprint With(double number) => With(BitConverter.DoubleToInt64Bits(number));
}
