using System.Globalization;
using System.Text;
using Sep2.Schema.Editions;

namespace Sep2.Schema.Writing;

/// <summary>The rules that keep a document valid in its edition, whatever its encoding.</summary>
internal readonly struct WriteChecks(EditionInfo edition)
{
    /// <summary>XML cannot carry some characters at all, and a stray one in a description must not stop a control.</summary>
    public static Rune Carried(Rune character) =>
        character.Value is (< ' ' and not ('\t' or '\n' or '\r')) or 0xFFFE or 0xFFFF
            ? Rune.ReplacementChar
            : character;

    public bool IsIn(int editions) => (editions & edition.Bit) != 0;

    public void Depth(int depth)
    {
        if (depth > SepXml.MaxDepth)
        {
            throw Invalid($"the document is more than {SepXml.MaxDepth} elements deep");
        }
    }

    public byte[] Within(byte[] value, int maxBytes, string place) =>
        value.Length <= maxBytes
            ? value
            : throw Invalid($"{place} has {value.Length} bytes, and the limit is {maxBytes}");

    public long InRange(Int128 value, long min, long max, string place) =>
        value >= min && value <= max
            ? (long)value
            : throw Invalid(string.Create(CultureInfo.InvariantCulture, $"{place} is {value}, outside {min} to {max}"));

    public InvalidOperationException Missing(string place) => Invalid($"{place} needs a value");

    public InvalidOperationException NoSuchResource(object value) =>
        Invalid($"{value.GetType().Name} is not one of its resources");

    private InvalidOperationException Invalid(string cause) => new($"Cannot write {edition.Edition}: {cause}.");
}
