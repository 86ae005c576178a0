using System.IO.Hashing;

namespace Sep2.Csip;

/// <summary>
/// The current Readings of all registers of a mirror in one document. Most posts have a Reading for each, all of them
/// alike but for their values, and a document for each register would be most of what such a post costs.
/// </summary>
/// <remarks>
/// The first Reading comes as a <see cref="CurrentReading"/>, after a byte for its length. Then each register has 4 bytes
/// of a hash of its mRID, and its value in zigzag form, seven bits to a byte.
/// </remarks>
internal static class MirrorCurrents
{
    public static string DocumentOf(Meter meter) => $"meter/{meter.Generation}/current";

    /// <returns>Null unless the readings are for all registers of the mirror, and alike.</returns>
    public static byte[]? Encode(Mirror mirror, List<PostedCurrent> posted)
    {
        if (posted.Count != mirror.Count || posted.Count < 2 || !posted.TrueForAll(one => AreAlike(one, posted[0])))
        {
            return null;
        }

        Span<uint> tags = stackalloc uint[posted.Count];
        var first = CurrentReading.Encode(posted[0].Reading);
        using var writer = new BinaryWriter(new MemoryStream(first.Length + (10 * posted.Count)));
        writer.Write((byte)first.Length);
        writer.Write(first);
        for (var index = 0; index < posted.Count; index++)
        {
            var value = posted[index].Reading.Value!.Value;
            tags[index] = TagOf(posted[index].Register);
            if (tags[..index].Contains(tags[index]))
            {
                return null;
            }

            writer.Write(tags[index]);
            writer.Write7BitEncodedInt64((value << 1) ^ (value >> 63));
        }

        return ((MemoryStream)writer.BaseStream).ToArray();
    }

    /// <returns>Null for a register that was defined after the post.</returns>
    public static WireReading? Find(DeviceDocument document, Register register)
    {
        using var reader = new BinaryReader(new MemoryStream(document.Content));
        var reading = CurrentReading.Decode(document with { Content = reader.ReadBytes(reader.ReadByte()) });
        while (reader.BaseStream.Position < document.Content.Length)
        {
            var (tag, zigzag) = (reader.ReadUInt32(), reader.Read7BitEncodedInt64());
            if (tag == TagOf(register))
            {
                reading.Value = (zigzag >>> 1) ^ -(zigzag & 1);
                return reading;
            }
        }

        return null;
    }

    private static bool AreAlike(PostedCurrent one, PostedCurrent other) =>
        one.AsOf == other.AsOf
        && CurrentReading.IsUsual(one.Reading)
        && one.Reading.TimePeriod?.Start == other.Reading.TimePeriod?.Start
        && one.Reading.TimePeriod?.Duration == other.Reading.TimePeriod?.Duration
        && one.Reading.QualityFlags.AsSpan().SequenceEqual(other.Reading.QualityFlags);

    private static uint TagOf(Register register) =>
        XxHash32.HashToUInt32(register.MridAsSent.AsSpan().TrimStart((byte)0));
}

/// <summary>A Reading that is in no set.</summary>
/// <param name="AsOf">See <see cref="DeviceDocument.AsOf"/>.</param>
internal readonly record struct PostedCurrent(Register Register, WireReading Reading, DateTimeOffset AsOf);
