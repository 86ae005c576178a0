using System.Text;

namespace Sep2.Schema.Parsing;

/// <summary>Knows where in the document the reader is, and words what it finds there.</summary>
internal sealed class Findings
{
    private const int MostDeviations = 16;
    private const int LongestQuote = 48;

    private readonly string[] _path = new string[SepXml.MaxDepth];
    private List<string>? _deviations;
    private int _length;
    private string? _attribute;

    public IReadOnlyList<string> Deviations => _deviations ?? (IReadOnlyList<string>)[];

    /// <summary>A peer's text, made safe for one line of a log.</summary>
    public static string Quote(string text) => $"'{OneLine(text, LongestQuote)}'";

    public static string OneLine(string text, int maxCharacters)
    {
        var characters = text.EnumerateRunes()
            .Take(maxCharacters + 1)
            .Select((character, index) => index == maxCharacters ? "..." : Printable(character));
        return string.Concat(characters);

        static string Printable(Rune character) =>
            Rune.IsControl(character) || Rune.IsSeparator(character) ? " " : character.ToString();
    }

    public void AtElement(int depth, string name)
    {
        _path[depth] = name;
        BackAt(depth);
    }

    public void BackAt(int depth)
    {
        _length = depth + 1;
        _attribute = null;
    }

    public void AtAttribute(string? name) => _attribute = name;

    public void Deviation(string what)
    {
        _deviations ??= [];
        if (_deviations.Count < MostDeviations && Here(what) is var line && !_deviations.Contains(line))
        {
            _deviations.Add(line);
        }
    }

    public SepXmlException BadFormat(string cause) => new(SepXmlErrorKind.Format, Here(cause));

    public SepXmlException BadValue(string cause) => new(SepXmlErrorKind.Value, Here(cause));

    private string Here(string what) =>
        _length == 0
            ? $"document: {what}"
            : $"{string.Join('/', _path, 0, _length)}{(_attribute is null ? "" : "/@" + _attribute)}: {what}";
}
