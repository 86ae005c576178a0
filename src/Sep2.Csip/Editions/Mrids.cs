using System.Buffers.Binary;
using System.Text;

namespace Sep2.Csip;

/// <summary>The mRIDs that we issue: a kind in 4 bits, a key in 60, a variant in 32, and the enterprise number.</summary>
internal sealed class Mrids(CsipOptions options)
{
    private const int Length = 16;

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

    /// <summary>The control that an event's mRID stands for.</summary>
    public static Key? ControlOf(byte[] mrid) =>
        mrid.Length == Length && mrid[0] >> 4 == (int)MridKind.Control
            ? new(BinaryPrimitives.ReadUInt64BigEndian(mrid) << 4 >> 4)
            : null;

    /// <summary>A client's mRID in one spelling, however many leading zeros it was sent with.</summary>
    public static string Canonical(byte[] mrid) =>
        mrid.Length > 0 ? Convert.ToHexString(mrid).PadLeft(2 * Length, '0') : throw Refused.Value("An mRID is empty.");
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
}
