using System.Formats.Asn1;
using System.Text;

namespace Sep2.Iec61850;

/// <summary>A cursor over BER elements. A tag is its first octet, so all tags above 30 of one class look alike; we use none.</summary>
internal ref struct BerReader(ReadOnlySpan<byte> bytes)
{
    private const int MaxIdentifierLength = 255;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public readonly bool HasMore => !Rest.IsEmpty;

    public BerReader Next(out byte tag)
    {
        int offset,
            length,
            consumed;
        if (
            Rest is [var first, < 0x80 and var shortLength, ..]
            && (first & 0x1F) != 0x1F
            && shortLength <= Rest.Length - 2
        )
        {
            (offset, length, consumed) = (2, shortLength, 2 + shortLength);
        }
        else if (!TryLongForm(Rest, out offset, out length, out consumed))
        {
            throw new MalformedException("a BER element is missing, cut short or has a bad length");
        }

        tag = Rest[0];
        var content = new BerReader(Rest.Slice(offset, length));
        Rest = Rest[consumed..];
        return content;
    }

    public BerReader Expect(byte tag)
    {
        var content = Next(out var found);
        return found == tag
            ? content
            : throw new MalformedException($"BER tag {found:X2} stands where {tag:X2} belongs");
    }

    /// <summary>Looks among the remaining elements, without moving.</summary>
    public readonly bool TryFind(byte tag, out BerReader content)
    {
        for (var cursor = this; cursor.HasMore; )
        {
            content = cursor.Next(out var found);
            if (found == tag)
            {
                return true;
            }
        }

        content = default;
        return false;
    }

    public readonly BerReader Find(byte tag) =>
        TryFind(tag, out var content) ? content : throw new MalformedException($"the BER element {tag:X2} is missing");

    /// <summary>Unlike <see cref="AsnDecoder"/>, takes the padded integers that devices send.</summary>
    public readonly long AsInteger(bool signed = true)
    {
        var digits = Rest is [0, _, _, _, _, _, _, _, _] ? Rest[1..] : Rest;
        if (digits.Length is 0 or > 8)
        {
            throw new MalformedException($"an integer has {Rest.Length} octets");
        }

        long value = signed && Rest[0] >= 0x80 ? -1 : 0;
        foreach (var octet in digits)
        {
            value = (value << 8) | octet;
        }

        return value >= 0 || (signed && Rest[0] >= 0x80)
            ? value
            : throw new MalformedException("an integer exceeds 63 bits");
    }

    public readonly int AsInt32() => (int)Math.Clamp(AsInteger(), -int.MaxValue, int.MaxValue);

    public readonly bool AsBoolean() =>
        Rest is [var octet] ? octet != 0 : throw new MalformedException($"a Boolean has {Rest.Length} octets");

    /// <summary>A name, which is safe to log.</summary>
    public readonly string AsIdentifier() =>
        Rest.Length > MaxIdentifierLength || Rest.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            ? throw new MalformedException($"a name is longer than {MaxIdentifierLength} characters, or not printable")
            : Encoding.ASCII.GetString(Rest);

    private static bool TryLongForm(ReadOnlySpan<byte> bytes, out int offset, out int length, out int consumed)
    {
        try
        {
            return AsnDecoder.TryReadEncodedValue(
                bytes,
                AsnEncodingRules.BER,
                out _,
                out offset,
                out length,
                out consumed
            );
        }
        catch (AsnContentException)
        {
            offset = length = consumed = 0;
            return false;
        }
    }
}
