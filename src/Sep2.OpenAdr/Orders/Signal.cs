namespace Sep2.OpenAdr;

/// <summary>The payloads that the server acts on.</summary>
internal enum Signal
{
    ImportLimit,
    ExportLimit,
    SetPoint,
    Level,
    ImportPrice,
    ExportPrice,
}
