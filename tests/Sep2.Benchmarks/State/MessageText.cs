using System.Buffers.Text;
using System.Text;

namespace Sep2.Benchmarks.State;

/// <summary>Finds values in XML or JSON by searching its bytes, since a parser would cost more than the server's answer.</summary>
internal static class MessageText
{
    /// <summary>What follows the first occurrence of the marker.</summary>
    public static ReadOnlySpan<byte> After(this ReadOnlySpan<byte> text, ReadOnlySpan<byte> marker) =>
        text.IndexOf(marker) is >= 0 and var at
            ? text[(at + marker.Length)..]
            : throw new FormatException($"There is no {marker.AsText()} in {text.AsText()}");

    public static long NumberAfter(this ReadOnlySpan<byte> text, ReadOnlySpan<byte> marker) =>
        Utf8Parser.TryParse(text.After(marker), out long number, out _)
            ? number
            : throw new FormatException($"No number follows {marker.AsText()} in {text.AsText()}");

    /// <summary>The text between the quotes that follow the marker.</summary>
    public static ReadOnlySpan<byte> QuotedAfter(this ReadOnlySpan<byte> text, ReadOnlySpan<byte> marker)
    {
        var quoted = text.After(marker)[1..];
        return quoted[..quoted.IndexOf((byte)'"')];
    }

    /// <summary>The value of the ActivePower that the marker opens.</summary>
    public static int WattsAfter(this ReadOnlySpan<byte> text, ReadOnlySpan<byte> marker)
    {
        var power = text.After(marker);
        return (int)Math.Round(power.NumberAfter("<value>"u8) * Math.Pow(10, power.NumberAfter("<multiplier>"u8)));
    }

    public static bool Has(this ReadOnlySpan<byte> text, string ascii)
    {
        Span<byte> bytes = stackalloc byte[ascii.Length];
        Encoding.ASCII.GetBytes(ascii, bytes);
        return text.IndexOf(bytes) >= 0;
    }

    public static string AsText(this ReadOnlySpan<byte> text) => Encoding.UTF8.GetString(text);
}
