namespace Sep2.Schema.Generator.Model;

/// <summary>A complex type in one edition, with its inherited members first.</summary>
/// <param name="Root">Its element name as a document, if it can be one.</param>
internal sealed record WireType(
    string XsdName,
    string Class,
    string? BaseClass,
    string? Root,
    bool IsExtension,
    IReadOnlyList<WireMember> Members
);
