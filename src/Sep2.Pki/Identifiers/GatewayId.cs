using System.Text.RegularExpressions;

namespace Sep2.Pki;

/// <summary>A smart meter gateway's id: <c>E</c>, the manufacturer, a production block and a serial number.</summary>
public readonly partial record struct GatewayId
{
    private readonly string? _text;

    private GatewayId(string text) => _text = text;

    public static GatewayId Parse(string text) =>
        TryParse(text, out var id)
            ? id
            : throw new FormatException(
                $"'{PeerText.Printable(text, 64)}' is no gateway id: give E, three letters for the manufacturer, "
                    + "a production block from 00 to FE and eight digits, such as ETST0000000001."
            );

    public static bool TryParse(string? text, out GatewayId id)
    {
        var candidate = IdentifierText.Ungrouped(text).ToUpperInvariant();
        var valid = Shape().IsMatch(candidate);
        id = valid ? new(candidate) : default;
        return valid;
    }

    public override string ToString() => _text ?? "";

    [GeneratedRegex("^E[A-Z]{3}(?!FF)[0-9A-F]{2}[0-9]{8}$")]
    private static partial Regex Shape();
}
