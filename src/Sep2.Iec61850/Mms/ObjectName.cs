namespace Sep2.Iec61850;

/// <summary>An MMS variable or data set, such as <c>SEP2VPP/MMXU1$MX$TotW</c>.</summary>
/// <param name="Domain">The logical device. Empty for a name of the whole device, and <c>@</c> for one of the association.</param>
public readonly record struct ObjectName(string Domain, string Item)
{
    internal const string OfAssociation = "@";

    /// <summary>The functional constraint, or empty for a whole logical node.</summary>
    public string Constraint => Part(1);

    internal string Node => Part(0);

    /// <summary>Empty for a whole node or constraint.</summary>
    internal string DataObject => Part(2);

    internal string Last => Item[(Item.LastIndexOf('$') + 1)..];

    internal ObjectName Parent => this with { Item = Item[..Math.Max(0, Item.LastIndexOf('$'))] };

    public static ObjectName operator /(ObjectName parent, string member) =>
        parent with
        {
            Item = parent.Item is "" ? member : $"{parent.Item}${member}",
        };

    /// <summary>Reads <c>LD/LN$FC$DO$DA</c>, or the same as <c>LD/LN.DO.DA[FC]</c>.</summary>
    /// <exception cref="FormatException">It is neither.</exception>
    public static ObjectName Parse(string text) =>
        TryParse(text, out var name)
            ? name
            : throw new FormatException($"'{text}' is no reference: write LD/LN.DO.DA[FC] or LD/LN$FC$DO$DA");

    public override string ToString() => Domain is "" or OfAssociation ? Domain + Item : $"{Domain}/{Item}";

    internal static bool TryParse(string text, out ObjectName name)
    {
        var (domain, item) = text.Trim().Split('/') switch
        {
            [var device, var rest] => (device, rest),
            [['@', .. var rest]] => (OfAssociation, rest),
            _ => ("", ""),
        };
        var parts = item.Split('.', '$').ToList();
        if (parts[^1] is [.. var last, '[', var first, var second, ']'])
        {
            parts[^1] = last;
            parts.Insert(1, $"{first}{second}".ToUpperInvariant());
        }

        name = new(domain, string.Join('$', parts));
        return domain is not ""
            && parts.All(part => part is not "" && part.All(c => char.IsAsciiLetterOrDigit(c) || c == '_'));
    }

    /// <summary>The same data under another functional constraint.</summary>
    internal ObjectName Under(string constraint) =>
        this with
        {
            Item = Item.Split('$', 3) is [var node, _, var rest]
                ? $"{node}${constraint}${rest}"
                : $"{Node}${constraint}",
        };

    internal bool Contains(ObjectName other) =>
        Domain == other.Domain
        && other.Item.StartsWith(Item, StringComparison.Ordinal)
        && (other.Item.Length == Item.Length || other.Item[Item.Length] == '$');

    private string Part(int index)
    {
        foreach (var part in Item.AsSpan().Split('$'))
        {
            if (index-- == 0)
            {
                return Item[part];
            }
        }

        return "";
    }
}
