using System.Buffers.Binary;

namespace Sep2.Csip;

/// <summary>The <c>deviceCategory</c> of the wire.</summary>
internal static class CategoryBitmaps
{
    public static byte[] Write(uint bits)
    {
        var bitmap = new byte[sizeof(uint)];
        BinaryPrimitives.WriteUInt32BigEndian(bitmap, bits);
        return bitmap;
    }

    /// <summary>A client may leave out leading zeros.</summary>
    public static uint Read(byte[] bitmap) => bitmap.Aggregate(0u, (bits, next) => (bits << 8) | next);
}
