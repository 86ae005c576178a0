namespace Sep2.Schema.Exi;

/// <summary>
/// The texts that a stream has held so far (EXI 1.0, section 7.3.3). A repeated text is written as its number, among
/// those of the same element or attribute if it first came there, and otherwise among all.
/// </summary>
internal sealed class TextValues
{
    public const int LengthOffset = 2;

    private const int LocalHit = 0;
    private const int GlobalHit = 1;

    /// <summary>The characters that the pattern of <c>schemaVer</c> allows, sorted.</summary>
    private const string VersionAlphabet = ".0123456789";

    private readonly List<string> _all = [];
    private readonly Dictionary<ExiName, List<string>> _byOwner = [];
    private readonly Dictionary<string, (ExiName Owner, int Local, int Global)> _written = [];

    public string Read(BitReader bits, ExiName owner, Datatype datatype)
    {
        var code = bits.Length();
        if (code is LocalHit or GlobalHit)
        {
            var known = code == LocalHit ? Of(owner) : _all;
            return known[bits.Choice(known.Count, "earlier text")];
        }

        var text = bits.Text(code - LengthOffset, datatype == Datatype.Version ? VersionAlphabet : null);
        if (text.Length > 0)
        {
            Of(owner).Add(text);
            _all.Add(text);
        }

        return text;
    }

    public void Write(BitWriter bits, ExiName owner, Datatype datatype, string text)
    {
        var own = Of(owner);
        if (_written.TryGetValue(text, out var first))
        {
            var isLocal = first.Owner == owner;
            bits.Unsigned(isLocal ? LocalHit : (ulong)GlobalHit);
            bits.Choice(isLocal ? first.Local : first.Global, isLocal ? own.Count : _all.Count);
            return;
        }

        if (datatype == Datatype.Version)
        {
            WriteVersion(bits, text);
        }
        else
        {
            bits.Text(text, LengthOffset);
        }

        if (text.Length > 0)
        {
            _written[text] = (owner, own.Count, _all.Count);
            own.Add(text);
            _all.Add(text);
        }
    }

    private static void WriteVersion(BitWriter bits, string version)
    {
        bits.Unsigned((ulong)(version.Length + LengthOffset));
        foreach (var character in version)
        {
            bits.Choice(VersionAlphabet.IndexOf(character, StringComparison.Ordinal), VersionAlphabet.Length + 1);
        }
    }

    private List<string> Of(ExiName owner) => _byOwner.TryGetValue(owner, out var texts) ? texts : _byOwner[owner] = [];
}
