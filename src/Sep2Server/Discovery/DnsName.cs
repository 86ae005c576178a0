using System.Text;

namespace Sep2Server.Discovery;

/// <summary>A domain name. Each character of a label stands for one byte, so a stranger's name is asked for as it came.</summary>
internal sealed class DnsName(IReadOnlyList<string> labels) : IEquatable<DnsName>
{
    public const int LongestLabel = 63;
    public const int LongestOnTheWire = 255;

    public IReadOnlyList<string> Labels => labels;

    /// <exception cref="FormatException">It is no host or domain name.</exception>
    public static DnsName Parse(string text)
    {
        // Ours are put before it, which takes up to 90 characters.
        const int Longest = 160;
        var labels = text.TrimEnd('.').Split('.');
        return text.Length <= Longest && labels.All(IsPlainLabel)
            ? new(labels)
            : throw new FormatException($"It is a domain name such as der.example.org, of up to {Longest} characters.");
    }

    public static bool IsPlainLabel(string label) =>
        label.Length is > 0 and <= LongestLabel
        && label.All(character => char.IsAsciiLetterOrDigit(character) || character == '-');

    /// <summary>The name that these labels make below this one.</summary>
    public DnsName Below(params string[] first) => new([.. first, .. labels]);

    public bool Equals(DnsName? other) => other?.Labels.SequenceEqual(labels, StringComparer.OrdinalIgnoreCase) == true;

    public override bool Equals(object? obj) => Equals(obj as DnsName);

    public override int GetHashCode() => StringComparer.OrdinalIgnoreCase.GetHashCode(string.Join('.', labels));

    public override string ToString() => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(string.Join('.', labels)));
}
