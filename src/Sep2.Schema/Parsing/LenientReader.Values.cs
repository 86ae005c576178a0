using System.Buffers;
using System.Globalization;
using System.Text;
using System.Xml;

namespace Sep2.Schema.Parsing;

// Reads the value of the current element or attribute.
internal sealed partial class LenientReader
{
    private static readonly SearchValues<char> HexDigits = SearchValues.Create("0123456789ABCDEFabcdef");

    private string? _default;
    private bool _toleratesRange;
    private bool _metOutOfRange;

    public string Text(int maxCharacters)
    {
        var text = Content();
        if (text.Length > maxCharacters && text.EnumerateRunes().Count() > maxCharacters)
        {
            _findings.Deviation($"longer than {maxCharacters} characters");
        }

        return text;
    }

    public bool Boolean()
    {
        var text = Content();
        if (text is "true" or "1" or "false" or "0")
        {
            return text is "true" or "1";
        }

        _findings.Deviation("a boolean is not in lower case");
        return bool.TryParse(text, out var value)
            ? value
            : throw _findings.BadValue($"{Findings.Quote(text)} is neither true nor false");
    }

    public byte[] Hex(int maxBytes)
    {
        var text = Content();
        var digits = text.AsSpan();
        if (digits.ContainsAnyExcept(HexDigits))
        {
            throw _findings.BadValue($"{Findings.Quote(text)} is not hexadecimal");
        }

        if (digits.Length - (maxBytes * 2) is > 0 and var excess)
        {
            digits = digits[..excess].ContainsAnyExcept('0')
                ? throw _findings.BadValue($"{Findings.Quote(text)} has more than {maxBytes * 2} hex digits")
                : digits[excess..];
            _findings.Deviation($"padded to more than {maxBytes * 2} hex digits");
        }
        else if (digits.Length % 2 == 1)
        {
            digits = "0" + text;
            _findings.Deviation("an odd number of hex digits");
        }

        return Convert.FromHexString(digits);
    }

    public long Integer(long min, long max)
    {
        var amount = Amount();
        if (amount.Exponent < 0)
        {
            throw _findings.BadValue($"{Findings.Quote(amount.Text)} is not a whole number");
        }

        if (amount.TryFit(min, max, out var value, out var shift) && shift == 0)
        {
            return value;
        }

        _metOutOfRange = true;
        return _toleratesRange
            ? 0
            : throw _findings.BadValue($"{Findings.Quote(amount.Text)} is outside {Range(min, max)}");
    }

    public Amount Amount()
    {
        var text = Content();
        if (!Parsing.Amount.TryParse(text, out var amount))
        {
            throw _findings.BadValue($"{Findings.Quote(text)} is not a number");
        }

        if (amount.HasPoint)
        {
            _findings.Deviation("a decimal point in an integer");
        }

        return amount;
    }

    /// <summary>Carries <c>amount * 10^multiplier</c> exactly, changing the multiplier only if it must.</summary>
    public (long Value, sbyte Multiplier) Fit(Amount amount, sbyte multiplier, long min, long max)
    {
        if (
            !amount.TryFit(min, max, out var value, out var shift)
            || multiplier + shift is < sbyte.MinValue or > sbyte.MaxValue
        )
        {
            throw _findings.BadValue(
                $"{Findings.Quote(amount.Text)} cannot be carried exactly in {Range(min, max)} with any multiplier"
            );
        }

        if (shift > 0)
        {
            _findings.Deviation($"the value is outside {Range(min, max)}, so the multiplier was raised");
        }

        return (value, (sbyte)(multiplier + shift));
    }

    /// <summary>Reads an optional member, or drops it if it holds a code that its field cannot.</summary>
    public T? UnlessOutOfRange<T>(Func<LenientReader, T> read)
        where T : class
    {
        _toleratesRange = true;
        _metOutOfRange = false;
        var value = read(this);
        _toleratesRange = false;
        if (!_metOutOfRange)
        {
            return value;
        }

        _findings.Deviation("a code is out of range, so the element was passed over");
        return null;
    }

    /// <summary>Moves to an attribute whose property lies beside its element's, such as <c>disabled</c>.</summary>
    public bool MoveToCompanion(string name)
    {
        _findings.AtAttribute(name);
        return _xml.MoveToAttribute(name);
    }

    /// <summary>Returns from the companions, and says whether a value follows. A disabled mode needs none.</summary>
    public bool MoveToValue(bool isDisabled)
    {
        _findings.AtAttribute(null);
        _xml.MoveToElement();
        return !(isDisabled && _xml.IsEmptyElement && _xml.GetAttribute("href") is null);
    }

    private static string Range(long min, long max) => string.Create(CultureInfo.InvariantCulture, $"{min} to {max}");

    private string Content()
    {
        var raw = _xml.NodeType == XmlNodeType.Attribute ? _xml.Value : ElementText();
        var trimmed = raw.AsSpan().Trim(" \t\r\n");
        if (trimmed.Length == raw.Length)
        {
            return raw;
        }

        _findings.Deviation("white space around the value");
        return trimmed.ToString();
    }

    private string ElementText()
    {
        string? first = null;
        StringBuilder? pieces = null;
        var isEmpty = _xml.IsEmptyElement;
        while (!isEmpty && Advance() is var node and not XmlNodeType.EndElement)
        {
            if (node == XmlNodeType.Element)
            {
                throw _findings.BadFormat($"the element {Findings.Quote(_xml.LocalName)} stands where a value belongs");
            }

            // Comments and CDATA sections split the text.
            if (first is null)
            {
                first = _xml.Value;
            }
            else
            {
                (pieces ??= new(first)).Append(_xml.Value);
            }
        }

        return pieces?.ToString() ?? first ?? _default ?? "";
    }
}
