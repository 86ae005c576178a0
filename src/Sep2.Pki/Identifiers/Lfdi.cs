using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Sep2.Pki;

/// <summary>The long-form device identifier: the first 160 bits of a certificate's SHA-256 fingerprint.</summary>
public readonly record struct Lfdi
{
    public const int Length = 20;

    private readonly ulong _high;
    private readonly ulong _middle;
    private readonly uint _low;

    private Lfdi(ReadOnlySpan<byte> bytes)
    {
        _high = BinaryPrimitives.ReadUInt64BigEndian(bytes);
        _middle = BinaryPrimitives.ReadUInt64BigEndian(bytes[8..]);
        _low = BinaryPrimitives.ReadUInt32BigEndian(bytes[16..]);
    }

    public Sfdi Sfdi => Sfdi.OfLeading36Bits(_high >> 28);

    public static Lfdi Of(ReadOnlySpan<byte> certificateDer)
    {
        Span<byte> fingerprint = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(certificateDer, fingerprint);
        return new(fingerprint);
    }

    /// <summary>The LFDI of the leaf among the certificates of a PEM text, in whatever order they come.</summary>
    /// <exception cref="FormatException">The text holds no readable certificate.</exception>
    public static Lfdi OfPem(string pem) => Certificate.ParsePem(pem)[0].Lfdi;

    public static Lfdi FromBytes(ReadOnlySpan<byte> bytes) =>
        bytes.Length == Length
            ? new(bytes)
            : throw new FormatException($"An LFDI has {Length} bytes, not {bytes.Length}.");

    public static Lfdi Parse(string text) =>
        Read(text, out var lfdi) is { } cause ? throw new FormatException(cause) : lfdi;

    public static bool TryParse(string? text, out Lfdi lfdi) => Read(text, out lfdi) is null;

    public byte[] ToBytes()
    {
        var bytes = new byte[Length];
        BinaryPrimitives.WriteUInt64BigEndian(bytes, _high);
        BinaryPrimitives.WriteUInt64BigEndian(bytes.AsSpan(8), _middle);
        BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(16), _low);
        return bytes;
    }

    public override string ToString() => $"{_high:X16}{_middle:X16}{_low:X8}";

    private static string? Read(string? text, out Lfdi lfdi)
    {
        lfdi = default;
        var digits = IdentifierText.Ungrouped(text);
        foreach (var c in digits.Where(c => !char.IsAsciiHexDigit(c)))
        {
            return $"An LFDI has only hexadecimal digits, but this one contains '{PeerText.Printable(c.ToString())}'.";
        }

        if (digits.Length != 2 * Length)
        {
            var hint = digits.Length == 64 ? " If this is a SHA-256 fingerprint, give its first 40." : "";
            return $"An LFDI has 40 hexadecimal digits, but this one has {digits.Length}.{hint}";
        }

        lfdi = new(Convert.FromHexString(digits));
        return null;
    }
}
