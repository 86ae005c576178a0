using System.Buffers.Binary;
using System.Text;

namespace Sep2.Csip;

/// <summary>The mRIDs that we issue: a kind in 4 bits, a key in 60, a variant in 32, and the enterprise number.</summary>
internal sealed class Mrids(CsipOptions options)
{
    private const int Length = 16;
    private const int DigestBitsInKey = 60 - SeriesMrid.Width;

    /// <param name="variant">Tells the object from others of the same kind and key.</param>
    public byte[] Of(MridKind kind, Key key, string? variant = null)
    {
        var mrid = new byte[Length];
        BinaryPrimitives.WriteUInt64BigEndian(mrid, ((ulong)kind << 60) | key.Bits);
        BinaryPrimitives.WriteUInt32BigEndian(
            mrid.AsSpan(8),
            variant is null ? 0 : (uint)Key.DerivedFrom(Encoding.UTF8.GetBytes(variant)).Bits | 1
        );
        BinaryPrimitives.WriteUInt32BigEndian(mrid.AsSpan(12), options.Pen);
        return mrid;
    }

    /// <summary>For an event of a series, the key and the variant make room for where it is and a digest of what it says.</summary>
    public byte[] Of(SeriesMrid place, string content)
    {
        var digest = Key.DerivedFrom(Encoding.UTF8.GetBytes(content)).Bits;
        var key = new Key((place.ToBits() << DigestBitsInKey) | (digest >> (60 - DigestBitsInKey)));
        var mrid = Of(MridKind.SeriesEvent, key);
        BinaryPrimitives.WriteUInt32BigEndian(mrid.AsSpan(8), (uint)digest);
        return mrid;
    }

    public static SeriesMrid? SeriesEventOf(byte[] mrid) =>
        KeyOf(MridKind.SeriesEvent, mrid) is { } key ? SeriesMrid.FromBits(key.Bits >> DigestBitsInKey) : null;

    /// <summary>The control that an event's mRID stands for.</summary>
    public static Key? ControlOf(byte[] mrid) => KeyOf(MridKind.Control, mrid);

    /// <summary>A client's mRID in one spelling, however many leading zeros it was sent with.</summary>
    public static string Canonical(byte[] mrid) =>
        mrid.Length > 0 ? Convert.ToHexString(mrid).PadLeft(2 * Length, '0') : throw Refused.Value("An mRID is empty.");

    private static Key? KeyOf(MridKind kind, byte[] mrid) =>
        mrid.Length == Length && mrid[0] >> 4 == (int)kind
            ? new(BinaryPrimitives.ReadUInt64BigEndian(mrid) << 4 >> 4)
            : null;
}

internal enum MridKind
{
    Control = 1,
    GroupProgram = 2,

    /// <summary>Of two programs with one primacy, clients prefer the higher mRID. That must be the device's own.</summary>
    OwnProgram = 3,
    DefaultControl = 4,
    Assignments = 5,
    Curve = 6,
    ResponseSet = 7,
    SeriesEvent = 8,
}
