using System.Text;
using System.Text.RegularExpressions;

namespace Sep2.Schema.Parsing;

/// <summary>Turns a body into text by what it marks: a byte-order mark, UTF-16's zero bytes or a declared encoding.</summary>
internal static partial class TextDecoder
{
    private const int LongestDeclaration = 160;

    private static readonly Encoding Utf8 = new UTF8Encoding(false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16 = new UnicodeEncoding(false, false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16BigEndian = new UnicodeEncoding(true, false, throwOnInvalidBytes: true);

    /// <summary>ASCII that claims to be nothing but UTF-8, which needs no decoding here.</summary>
    public static bool IsPlain(ReadOnlySpan<byte> bytes)
    {
        var usual = """<?xml version="1.0" encoding="UTF-8"?>"""u8;
        return (
                bytes is [(byte)'<', >= (byte)'A', ..]
                || (bytes.Length > usual.Length && Ascii.EqualsIgnoreCase(bytes[..usual.Length], usual))
            ) && Ascii.IsValid(bytes);
    }

    public static string Decode(ReadOnlySpan<byte> bytes, Findings findings)
    {
        var encoding = bytes switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Utf8,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Utf16,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Utf16BigEndian,
            _ => Declared(bytes, findings),
        };

        string text;
        try
        {
            text = encoding.GetString(bytes);
        }
        catch (DecoderFallbackException fault)
        {
            throw findings.BadFormat(
                $"the bytes near offset {fault.Index} are not {encoding.WebName}; declare the encoding, or send UTF-8"
            );
        }

        if (encoding.CodePage != Utf8.CodePage)
        {
            findings.Deviation($"encoded as {encoding.WebName}");
        }

        if (text.StartsWith('\uFEFF'))
        {
            findings.Deviation("begins with a byte-order mark");
            text = text[1..];
        }

        if (text.AsSpan().TrimStart(" \t\r\n") is var rest && rest.Length < text.Length && rest.StartsWith("<?xml "))
        {
            findings.Deviation("white space before the XML declaration");
            text = rest.ToString();
        }

        return text;
    }

    private static Encoding Declared(ReadOnlySpan<byte> bytes, Findings findings)
    {
        if (
            !bytes.TrimStart(" \t\r\n"u8).StartsWith("<?xml"u8)
            || Declaration().Match(Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, LongestDeclaration)]))
                is not { Success: true } match
        )
        {
            return Utf8;
        }

        var name = match.Groups[1].Value;
        switch (name.ToUpperInvariant())
        {
            case "UTF-8" or "UTF8":
                return Utf8;
            case "UTF-16":
                // A serializer that wrote to a string leaves this label on what is later sent as UTF-8.
                findings.Deviation("declares UTF-16 but is UTF-8");
                return Utf8;
        }

        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(
                name,
                EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback
            ) ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw findings.BadFormat($"the encoding {Findings.Quote(name)} is unknown");
        }
    }

    [GeneratedRegex("""^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']""")]
    private static partial Regex Declaration();
}
