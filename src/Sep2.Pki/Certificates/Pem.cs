using System.Text;

namespace Sep2.Pki;

/// <summary>Reads PEM as editors and mail leave it: any line ends, indentation, and text around the blocks.</summary>
internal static class Pem
{
    /// <summary>A SEQUENCE with a long-form or indefinite length; no text starts like that.</summary>
    public static bool IsDer(ReadOnlySpan<byte> bytes) => bytes is [0x30, >= 0x80 and <= 0x84, ..];

    public static string Decode(byte[] bytes)
    {
        using var reader = new StreamReader(
            new MemoryStream(bytes),
            Encoding.UTF8,
            detectEncodingFromByteOrderMarks: true
        );

        // The blocks are ASCII, so dropping NULs also reads UTF-16 that has no byte-order mark.
        return reader.ReadToEnd().Replace("\0", "", StringComparison.Ordinal);
    }

    public static IEnumerable<byte[]> Blocks(string text, string label)
    {
        var (begin, end) = ($"-----BEGIN {label}-----", $"-----END {label}-----");
        for (var at = 0; (at = text.IndexOf(begin, at, StringComparison.Ordinal)) >= 0; )
        {
            var start = at + begin.Length;
            at = text.IndexOf(end, start, StringComparison.Ordinal);
            if (at < 0)
            {
                throw new FormatException($"A block is cut short: its {end} line is missing.");
            }

            var base64 = string.Concat(text[start..at].Where(c => !char.IsWhiteSpace(c)));
            var bytes = new byte[base64.Length];
            yield return Convert.TryFromBase64String(base64, bytes, out var length)
                ? bytes[..length]
                : throw new FormatException($"A {label} block is damaged: it is not valid base64.");
        }
    }
}
