using System.Globalization;

namespace Sep2.Iec61850;

/// <summary>An immutable MMS value. Structures are positional: their <see cref="MmsType"/> names the members.</summary>
public sealed class MmsValue : IEquatable<MmsValue>
{
    private const double FractionsPerSecond = 1 << 24;
    private const int MillisecondAccuracy = 10,
        ClockFailure = 0x40,
        ClockNotSynchronised = 0x20;
    private static readonly DateTimeOffset BinaryEpoch = new(1984, 1, 1, 0, 0, 0, TimeSpan.Zero);

    internal MmsValue(MmsKind kind, long raw, object? content = null) => (Kind, Raw, Content) = (kind, raw, content);

    public MmsKind Kind { get; }

    /// <summary>Members or elements; empty for a simple value.</summary>
    public IReadOnlyList<MmsValue> Items => Content as MmsValue[] ?? [];

    public DataAccessError? Error => Kind == MmsKind.Failure ? (DataAccessError)Raw : null;

    /// <summary>Any number, or a Boolean as 0 or 1.</summary>
    public double? Number =>
        Kind switch
        {
            MmsKind.Boolean or MmsKind.SignedInteger or MmsKind.UnsignedInteger => Raw,
            MmsKind.FloatingPoint => Content is null
                ? BitConverter.Int32BitsToSingle((int)Raw)
                : BitConverter.Int64BitsToDouble(Raw),
            _ => null,
        };

    /// <summary>A time, to the millisecond.</summary>
    public DateTimeOffset? Time =>
        Kind switch
        {
            MmsKind.UtcTime => DateTimeOffset.FromUnixTimeMilliseconds(
                ((Raw >>> 32) * 1000) + (long)Math.Round(((Raw >> 8) & 0xFFFFFF) * 1000 / FractionsPerSecond)
            ),
            MmsKind.BinaryTime => BinaryEpoch
                .AddDays(Raw & 0xFFFF)
                .AddTicks((Raw >> 16) * TimeSpan.TicksPerMillisecond),
            _ => null,
        };

    /// <summary>The number itself, the octets of a time or float, or the length of a bit string.</summary>
    internal long Raw { get; }

    internal object? Content { get; }

    internal string Text => Content as string ?? "";

    internal byte[] Octets => Content as byte[] ?? [];

    internal bool IsTrue => Kind == MmsKind.Boolean && Raw != 0;

    /// <summary>Whether a time stamp is set, by a clock that does not doubt itself.</summary>
    internal bool IsReliableTime =>
        Kind == MmsKind.UtcTime && Raw >>> 32 != 0 && (Raw & (ClockFailure | ClockNotSynchronised)) == 0;

    /// <summary>The first 32 bits of a bit string, with bit 0 as the lowest.</summary>
    internal int Flags
    {
        get
        {
            var flags = 0;
            for (var bit = 0; bit < Math.Min(Raw, 32); bit++)
            {
                flags |= Bit(bit) ? 1 << bit : 0;
            }

            return flags;
        }
    }

    internal static MmsValue Of(bool value) => new(MmsKind.Boolean, value ? 1 : 0);

    internal static MmsValue Of(string value) => new(MmsKind.VisibleString, 0, value);

    internal static MmsValue Of(byte[] value) => new(MmsKind.OctetString, 0, value);

    internal static MmsValue Of(DataAccessError error) => new(MmsKind.Failure, (long)error);

    internal static MmsValue Of(DateTimeOffset time)
    {
        var milliseconds = Math.Clamp(time.ToUnixTimeMilliseconds(), 0, uint.MaxValue * 1000L);
        return new(
            MmsKind.UtcTime,
            ((milliseconds / 1000) << 32)
                | ((long)Math.Ceiling(milliseconds % 1000 * FractionsPerSecond / 1000) << 8)
                | MillisecondAccuracy
        );
    }

    internal static MmsValue Signed(long value) => new(MmsKind.SignedInteger, value);

    internal static MmsValue Unsigned(long value) => new(MmsKind.UnsignedInteger, value);

    internal static MmsValue Float32(double value) =>
        new(MmsKind.FloatingPoint, BitConverter.SingleToUInt32Bits((float)value));

    internal static MmsValue Float64(double value) =>
        new(MmsKind.FloatingPoint, BitConverter.DoubleToInt64Bits(value), typeof(double));

    internal static MmsValue Structure(params MmsValue[] members) => new(MmsKind.Structure, 0, members);

    internal static MmsValue BinaryTime(DateTimeOffset time) =>
        new(
            MmsKind.BinaryTime,
            ((time.UtcDateTime.TimeOfDay.Ticks / TimeSpan.TicksPerMillisecond) << 16)
                | (ushort)Math.Max(0, (time - BinaryEpoch).Days)
        );

    internal static MmsValue Bits(int count, int flags) => Bits(count, bit => bit < 32 && ((flags >> bit) & 1) != 0);

    internal static MmsValue Bits(int count, Func<int, bool> isSet)
    {
        var octets = new byte[(count + 7) / 8];
        for (var bit = 0; bit < count; bit++)
        {
            octets[bit / 8] |= (byte)(isSet(bit) ? 0x80 >> (bit % 8) : 0);
        }

        return new(MmsKind.BitString, count, octets);
    }

    internal bool Bit(int bit) =>
        Kind == MmsKind.BitString && bit < Raw && (Octets[bit / 8] & (0x80 >> (bit % 8))) != 0;

    public bool Equals(MmsValue? other) =>
        other is not null
        && Kind == other.Kind
        && Raw == other.Raw
        && Content switch
        {
            byte[] octets => octets.AsSpan().SequenceEqual(other.Octets),
            MmsValue[] items => items.SequenceEqual(other.Items),
            _ => Equals(Content, other.Content),
        };

    public override bool Equals(object? obj) => Equals(obj as MmsValue);

    public override int GetHashCode() => HashCode.Combine(Kind, Raw);

    /// <summary>For simple values, the form that <see cref="MmsType.Parse"/> reads. A device's strings come unfiltered.</summary>
    public override string ToString() =>
        Kind switch
        {
            MmsKind.Failure => $"{Error}",
            MmsKind.Array or MmsKind.Structure => $"{{{string.Join(", ", Items)}}}",
            MmsKind.Boolean => IsTrue ? "true" : "false",
            MmsKind.BitString => string.Concat(Enumerable.Range(0, (int)Raw).Select(bit => Bit(bit) ? '1' : '0')),
            MmsKind.FloatingPoint when Content is null => ((float)Number!).ToString(CultureInfo.InvariantCulture),
            MmsKind.FloatingPoint => Number!.Value.ToString(CultureInfo.InvariantCulture),
            MmsKind.OctetString => Convert.ToHexString(Octets),
            MmsKind.VisibleString or MmsKind.UnicodeString => Text,
            MmsKind.UtcTime or MmsKind.BinaryTime => $"{Time:yyyy-MM-ddTHH:mm:ss.fffZ}",
            _ => Raw.ToString(CultureInfo.InvariantCulture),
        };
}
