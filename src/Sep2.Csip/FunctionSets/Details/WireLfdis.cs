using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>The LFDIs by which a device names its members and components. They come from no certificate.</summary>
internal static class WireLfdis
{
    public static PeerId Read(byte[] lfdi) =>
        lfdi.Length == Lfdi.Length
            ? new(Lfdi.FromBytes(lfdi).ToString())
            : throw Refused.Value($"An lFDI has {Lfdi.Length} bytes, not {lfdi.Length}.");

    public static Lfdi Parse(PeerId lfdi) => Lfdi.Parse(lfdi.Text);

    /// <summary>The last segment of a URI, which an LFDI would make too long for small clients.</summary>
    public static string NameOf(PeerId lfdi) => Key.DerivedFrom(Parse(lfdi).ToBytes()).ToString();
}
