using System.Globalization;

namespace Sep2.Iec104;

/// <summary>An information object address (IOA): one point of a station.</summary>
public readonly record struct ObjectAddress
{
    public const int MaxValue = 0xFFFFFF;
    internal const int Size = 3;

    public ObjectAddress(int value)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(value);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(value, MaxValue);
        Value = value;
    }

    public int Value { get; }

    public override string ToString() => Value.ToString(CultureInfo.InvariantCulture);

    internal static ObjectAddress Read(ReadOnlySpan<byte> bytes) => new(bytes[0] | (bytes[1] << 8) | (bytes[2] << 16));

    internal void Write(Span<byte> bytes) =>
        (bytes[0], bytes[1], bytes[2]) = ((byte)Value, (byte)(Value >> 8), (byte)(Value >> 16));
}
