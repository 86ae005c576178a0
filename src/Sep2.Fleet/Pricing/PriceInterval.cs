using System.Buffers.Binary;

namespace Sep2.Fleet;

/// <summary>One price for one stretch of time. Once it is published, only its cancellation changes. Times are in Unix seconds.</summary>
/// <param name="Price">Null in an interval that only takes back older prices. See <see cref="PriceReviser"/>.</param>
/// <param name="Tier">From 1 for the cheapest price of a time-of-use pattern, and 0 in a series.</param>
public sealed record PriceInterval(long Start, long End, Price? Price, byte Tier = 0)
{
    private const int HashBits = 28;

    public PriceIssue Issue { get; init; }

    /// <summary>Later than its start if it has replaced a price that had already begun.</summary>
    public long AppliesFrom { get; init; } = Start;

    public long? CancelledAt { get; init; }

    public long AppliesUntil => Math.Min(End, CancelledAt ?? End);

    public Interval Span => new(DateTimeOffset.FromUnixTimeSeconds(Start), DateTimeOffset.FromUnixTimeSeconds(End));

    /// <summary>The end of the interval that has this key.</summary>
    public static DateTimeOffset EndOf(Key key) => DateTimeOffset.FromUnixTimeSeconds((long)(key.Bits >> HashBits));

    /// <summary>Names it on every node and for good. It holds the end, by which Responses are kept and expire.</summary>
    /// <param name="component">The position of its component in the tariff.</param>
    public Key KeyIn(Key tariff, int component)
    {
        Span<byte> name = stackalloc byte[4 * sizeof(long)];
        BinaryPrimitives.WriteUInt64BigEndian(name, tariff.Bits);
        BinaryPrimitives.WriteInt64BigEndian(name[8..], component);
        BinaryPrimitives.WriteInt64BigEndian(name[16..], Start);
        BinaryPrimitives.WriteInt64BigEndian(name[24..], Issue.CreationTime);
        return new(((ulong)End << HashBits) | (Key.DerivedFrom(name).Bits & ((1UL << HashBits) - 1)));
    }

    internal bool Overlaps(long start, long end) => Start < end && start < End;

    internal bool SaysTheSameAs(PriceInterval other) =>
        (Start, End, Tier) == (other.Start, other.End, other.Tier) && Price == other.Price;
}

/// <summary>The revision that published a price, in Unix seconds.</summary>
/// <param name="CreationTime">
/// Rises with each revision, even within one second, because a client prefers the newer of two intervals by it.
/// </param>
public readonly record struct PriceIssue(long Time, long CreationTime);
