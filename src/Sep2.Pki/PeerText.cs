using System.Globalization;
using System.Text;

namespace Sep2.Pki;

/// <summary>Makes text that a peer chose safe for one line of a log or an error.</summary>
public static class PeerText
{
    public static string Printable(string text, int maxLength = 200)
    {
        var printable = new StringBuilder();
        foreach (var c in text.AsSpan(0, Math.Min(text.Length, maxLength)))
        {
            if (
                char.GetUnicodeCategory(c)
                is UnicodeCategory.Control
                    or UnicodeCategory.Format
                    or UnicodeCategory.LineSeparator
                    or UnicodeCategory.ParagraphSeparator
            )
            {
                printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}");
            }
            else
            {
                printable.Append(c);
            }
        }

        return printable.Append(text.Length > maxLength ? "..." : "").ToString();
    }
}
