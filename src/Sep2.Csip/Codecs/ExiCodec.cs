namespace Sep2.Csip;

internal sealed class ExiCodec : IMessageCodec
{
    public string Name => "EXI";

    public SepMediaType MediaType { get; } = new(SepExi.MediaType);

    public byte SubscriptionEncoding => 1;

    public bool Handles(ReadOnlySpan<char> mediaType) =>
        mediaType.Equals(MediaType.Name, StringComparison.OrdinalIgnoreCase);

    public byte[] ToXml(byte[] message, Edition edition, int maxBytes) => SepExi.ToXml(message, edition, maxBytes);

    public byte[] Write(object resource, Edition edition) => SepExi.ToBytes(resource, edition);

    /// <summary>The stream carries no comments, so the cause is only in the answer's header.</summary>
    public byte[] WriteError(Error error, string cause, Edition edition) => Write(error, edition);

    public IListTemplate WriteTemplate(object list, Edition edition) => new ExiListTemplate(Write(list, edition));
}
