namespace Sep2.Schema.Writing;

/// <summary>What the generated writers ask of an encoding. Names are UTF-8, with the prefix <c>csipaus:</c> for an extension.</summary>
internal interface IWireWriter
{
    WriteChecks Checks { get; }

    void OpenRoot(ReadOnlySpan<byte> name);

    void Open(ReadOnlySpan<byte> name);

    void Close(ReadOnlySpan<byte> name);

    void OpenAttribute(ReadOnlySpan<byte> name);

    void CloseAttribute();

    /// <summary>Writes xsi:type. It comes before the element's other attributes.</summary>
    void TypeAttribute(ReadOnlySpan<byte> type);

    void Boolean(bool value);

    void Integer(long value);

    void Hex(byte[] value);

    /// <summary>Writes as much of the text as the schema allows.</summary>
    void Text(string value, int maxCharacters);
}
