namespace Sep2.Schema;

/// <summary>Why a document was refused. The numbers are the Error resource's reason codes.</summary>
public enum SepXmlErrorKind
{
    /// <summary>The encoding, the XML or the structure is wrong.</summary>
    Format = 0,

    /// <summary>The structure is right, but a value is not.</summary>
    Value = 1,

    /// <summary>An EXI stream stands for more XML than the caller takes.</summary>
    TooLarge = 2,
}

/// <summary>A document whose meaning is unclear. The message is one line, fit to show to its sender.</summary>
public sealed class SepXmlException(SepXmlErrorKind kind, string message) : Exception(message)
{
    public SepXmlErrorKind Kind { get; } = kind;
}
