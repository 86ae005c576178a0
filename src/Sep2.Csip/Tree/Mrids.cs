using System.Buffers.Binary;
using System.Text;

namespace Sep2.Csip;

/// <summary>The mRIDs that we issue: a kind in 4 bits, a key in 60, a variant in 32, and the enterprise number.</summary>
internal sealed class Mrids(CsipOptions options)
{
    public const int KeyWidth = 60;

    private const int Length = 16;

    /// <param name="variant">Tells the object from others of the same kind and key.</param>
    public byte[] Of(MridKind kind, Key key, string? variant = null) =>
        Of(kind, key, variant is null ? 0 : (uint)Key.DerivedFrom(Encoding.UTF8.GetBytes(variant)).Bits | 1);

    public byte[] Of(MridKind kind, Key key, uint variant)
    {
        var mrid = new byte[Length];
        BinaryPrimitives.WriteUInt64BigEndian(mrid, ((ulong)kind.Number << KeyWidth) | key.Bits);
        BinaryPrimitives.WriteUInt32BigEndian(mrid.AsSpan(8), variant);
        BinaryPrimitives.WriteUInt32BigEndian(mrid.AsSpan(12), options.Pen);
        return mrid;
    }

    /// <returns>Null if the mRID is not of this kind.</returns>
    public static Key? KeyOf(MridKind kind, byte[] mrid) =>
        mrid.Length == Length && mrid[0] >> 4 == kind.Number
            ? new(BinaryPrimitives.ReadUInt64BigEndian(mrid) << 4 >> 4)
            : null;

    /// <param name="mrid">One for which <see cref="KeyOf"/> has given a key.</param>
    public static uint VariantOf(byte[] mrid) => BinaryPrimitives.ReadUInt32BigEndian(mrid.AsSpan(8));

    /// <summary>A client's mRID as a number, so that leading zeros do not count.</summary>
    public static UInt128 NumberOf(byte[] mrid)
    {
        Span<byte> padded = stackalloc byte[Length];
        (mrid.Length > 0 ? mrid : throw Refused.Value("An mRID is empty.")).CopyTo(padded[^mrid.Length..]);
        return BinaryPrimitives.ReadUInt128BigEndian(padded);
    }

    /// <summary>A client's mRID in one spelling, however many leading zeros it was sent with.</summary>
    public static string Canonical(byte[] mrid) => $"{NumberOf(mrid):X32}";
}

/// <summary>
/// The first four bits of an mRID. Clients remember mRIDs, so a number never changes once it is released. There are only
/// 15, so tell objects that take no Responses apart by their variant where you can.
/// </summary>
internal readonly record struct MridKind
{
    public MridKind(byte number)
    {
        ArgumentOutOfRangeException.ThrowIfZero(number);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(number, 15);
        Number = number;
    }

    public byte Number { get; }
}
