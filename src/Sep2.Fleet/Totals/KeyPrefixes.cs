namespace Sep2.Fleet;

internal static class KeyPrefixes
{
    private const int KeyBits = 60;

    /// <summary>The key's first bits. Keys are random, so these divide devices evenly, and alike on every node.</summary>
    public static int Prefix(this Key key, int bits) => (int)(key.Bits >> (KeyBits - bits)) & ((1 << bits) - 1);
}
