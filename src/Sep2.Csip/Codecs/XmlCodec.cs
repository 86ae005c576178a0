using System.Buffers;
using System.Text;

namespace Sep2.Csip;

internal sealed class XmlCodec : IMessageCodec
{
    public string Name => "XML";

    public SepMediaType MediaType { get; } = new("application/sep+xml");

    public byte SubscriptionEncoding => 0;

    public bool Handles(ReadOnlySpan<char> mediaType) =>
        mediaType.Equals(MediaType.Name, StringComparison.OrdinalIgnoreCase)
        || mediaType.Equals("application/xml", StringComparison.OrdinalIgnoreCase)
        || mediaType.Equals("text/xml", StringComparison.OrdinalIgnoreCase);

    public byte[] ToXml(byte[] message, Edition edition, int maxBytes) => message;

    public byte[] Write(object resource, Edition edition) => SepXml.ToBytes(resource, edition);

    public void Write(object resource, Edition edition, IBufferWriter<byte> output) =>
        SepXml.Write(resource, edition, output);

    /// <summary>The cause follows the Error as a comment.</summary>
    public byte[] WriteError(Error error, string cause, Edition edition)
    {
        // A comment must not hold two hyphens in a row. One pass would leave such a pair in a run of three.
        var comment = cause
            .Replace("--", "- -", StringComparison.Ordinal)
            .Replace("--", "- -", StringComparison.Ordinal);
        return [.. Write(error, edition), .. Encoding.ASCII.GetBytes($"<!-- {comment} -->")];
    }

    public IListTemplate WriteTemplate(object list, Edition edition) => new XmlListTemplate(Write(list, edition));
}
