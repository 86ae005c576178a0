using System.Formats.Asn1;

namespace Sep2.Iec61850;

/// <summary>The upper-layer address of one end. Selectors are hexadecimal, as in SCL. The defaults suit most devices.</summary>
public sealed record OsiAddress
{
    private const int MaxSelectorOctets = 16;

    /// <exception cref="FormatException">It is not 0 to 16 octets in hexadecimal.</exception>
    public string TSelector
    {
        get;
        init => field = Selector(value);
    } = "0001";

    /// <inheritdoc cref="TSelector"/>
    public string SSelector
    {
        get;
        init => field = Selector(value);
    } = "0001";

    /// <inheritdoc cref="TSelector"/>
    public string PSelector
    {
        get;
        init => field = Selector(value);
    } = "00000001";

    /// <summary>An object identifier, with dots or SCL's commas.</summary>
    /// <exception cref="FormatException">It is not one.</exception>
    public string ApTitle
    {
        get;
        init => field = Title(value);
    } = "1.1.1.999.1";

    public int AeQualifier { get; init; } = 12;

    internal static byte[] EncodeTitle(string title)
    {
        var writer = new AsnWriter(AsnEncodingRules.BER);
        writer.WriteObjectIdentifier(title);
        return writer.Encode();
    }

    private static string Selector(string text) =>
        text.Length % 2 == 0 && text.Length <= 2 * MaxSelectorOctets && text.All(char.IsAsciiHexDigit)
            ? text.ToUpperInvariant()
            : throw new FormatException(
                $"'{text}' is no selector: give up to {MaxSelectorOctets} octets in hexadecimal, such as 0001"
            );

    private static string Title(string text)
    {
        var dotted = string.Join('.', text.Split([',', '.', ' '], StringSplitOptions.RemoveEmptyEntries));
        try
        {
            EncodeTitle(dotted);
            return dotted;
        }
        catch (ArgumentException e)
        {
            throw new FormatException($"'{text}' is no AP title: give an object identifier, such as 1.1.1.999.1", e);
        }
    }
}
