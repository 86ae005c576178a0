using System.Globalization;

namespace Sep2.SunSpec;

/// <summary>How a point lies in its registers, high word first, and which content means "not implemented".</summary>
internal sealed record PointType(string Name, int Size, ulong Absent, bool Signed = false)
{
    private static readonly PointType[] Numbers =
    [
        new("int16", 1, 0x8000, Signed: true),
        new("sunssf", 1, 0x8000, Signed: true),
        new("pad", 1, 0x8000, Signed: true),
        new("uint16", 1, 0xFFFF),
        new("enum16", 1, 0xFFFF),
        new("bitfield16", 1, 0xFFFF),
        new("count", 1, 0xFFFF),
        new("int32", 2, 0x8000_0000, Signed: true),
        new("uint32", 2, 0xFFFF_FFFF),
        new("bitfield32", 2, 0xFFFF_FFFF),
        new("int64", 4, 0x8000_0000_0000_0000, Signed: true),
        new("uint64", 4, ulong.MaxValue),
        new("acc32", 2, 0),
        new("acc64", 4, 0),
        new("float32", 2, 0x7FC0_0000),
    ];

    public bool IsText => Name == "string";

    public bool IsFloat => Name == "float32";

    public ushort[] AbsentWords => IsText ? new ushort[Size] : ToWords(Absent);

    public static PointType Of(string name) =>
        name.StartsWith("string", StringComparison.Ordinal)
            ? new("string", int.Parse(name["string".Length..], CultureInfo.InvariantCulture), 0)
            : Numbers.Single(type => type.Name == name);

    public bool IsAbsent(ReadOnlySpan<ushort> words) => Bits(words) == Absent || !double.IsFinite(Decode(words));

    public double Decode(ReadOnlySpan<ushort> words)
    {
        var (bits, unused) = (Bits(words), 64 - (Size * 16));

        // A float becomes the shortest decimal that names it: 50.05, not 50.04999923706055.
        return IsFloat
                ? double.Parse(
                    BitConverter.UInt32BitsToSingle((uint)bits).ToString(CultureInfo.InvariantCulture),
                    CultureInfo.InvariantCulture
                )
            : Signed ? (double)((long)(bits << unused) >> unused)
            : bits;
    }

    /// <summary>The nearest value that the type has, or null if the number is outside its range.</summary>
    public ushort[]? Encode(double number)
    {
        if (IsFloat)
        {
            return float.IsFinite((float)number) ? ToWords(BitConverter.SingleToUInt32Bits((float)number)) : null;
        }

        var (whole, range) = (Math.Round(number, MidpointRounding.AwayFromZero), Math.Pow(2, Size * 16));
        var lowest = Signed ? -range / 2 : 0;
        return whole >= lowest && whole < lowest + range ? ToWords(Signed ? (ulong)(long)whole : (ulong)whole) : null;
    }

    private static ulong Bits(ReadOnlySpan<ushort> words)
    {
        ulong bits = 0;
        foreach (var word in words)
        {
            bits = (bits << 16) | word;
        }

        return bits;
    }

    private ushort[] ToWords(ulong bits) =>
        [.. Enumerable.Range(1, Size).Select(i => (ushort)(bits >> ((Size - i) * 16)))];
}
