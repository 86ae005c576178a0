using System.Buffers.Binary;

namespace Sep2.Csip;

/// <summary>The mRIDs of pricing. They derive from what is stored, so every node and every start gives the same.</summary>
internal sealed class PricingMrids(Mrids mrids)
{
    public static readonly MridKind TariffKind = new(12);
    public static readonly MridKind IntervalKind = new(13);

    public byte[] Of(Tariff tariff) => mrids.Of(TariffKind, tariff.Key);

    public byte[] OfComponent(Tariff tariff, int position) => mrids.Of(TariffKind, tariff.Key, (uint)position + 1);

    /// <summary>The variant ties the interval to its tariff, so that a late Response can be checked without the history.</summary>
    public byte[] OfInterval(Tariff tariff, Key interval)
    {
        Span<byte> both = stackalloc byte[2 * sizeof(ulong)];
        BinaryPrimitives.WriteUInt64BigEndian(both, tariff.Key.Bits);
        BinaryPrimitives.WriteUInt64BigEndian(both[sizeof(ulong)..], interval.Bits);
        return mrids.Of(IntervalKind, interval, (uint)Key.DerivedFrom(both).Bits);
    }
}
