namespace Sep2.Storage;

/// <summary>A reading's quality and its plausibility, as the one number that both engines store.</summary>
internal static class StoredQuality
{
    private const byte Implausible = 0x10;

    public static byte Of(Reading reading) => (byte)((int)reading.Quality | (reading.IsImplausible ? Implausible : 0));

    public static Reading WithStoredQuality(this Reading reading, int stored) =>
        reading with
        {
            Quality = (Quality)(stored & ~Implausible),
            IsImplausible = (stored & Implausible) != 0,
        };
}
