using System.Buffers;

namespace Sep2.Csip;

/// <summary>Reads and writes 2030.5 messages in one encoding. One line in <see cref="CsipServices"/> adds a codec.</summary>
internal interface IMessageCodec
{
    /// <summary>What people call the encoding, such as XML.</summary>
    string Name { get; }

    /// <summary>The media type of what it writes.</summary>
    SepMediaType MediaType { get; }

    /// <summary>The <c>encoding</c> with which a Subscription asks for its notifications in this encoding.</summary>
    byte SubscriptionEncoding { get; }

    /// <param name="mediaType">From an Accept or Content-Type header, without its parameters.</param>
    bool Handles(ReadOnlySpan<char> mediaType);

    /// <summary>A message as XML, in which form it is read and stored.</summary>
    /// <param name="edition">The edition that its sender is served.</param>
    /// <exception cref="SepXmlException">The message is malformed, or stands for more XML than the limit.</exception>
    byte[] ToXml(byte[] message, Edition edition, int maxBytes);

    byte[] Write(object resource, Edition edition);

    /// <summary>The same, without an array for the result where the encoding can do that.</summary>
    void Write(object resource, Edition edition, IBufferWriter<byte> output) => output.Write(Write(resource, edition));

    /// <param name="cause">Printable ASCII. An Error has no element for it, so an encoding may leave it out.</param>
    byte[] WriteError(Error error, string cause, Edition edition);

    /// <summary>Encodes a list once, for all the devices that are served it.</summary>
    /// <param name="list">Its URIs have <see cref="IListTemplate.Placeholder"/> in place of the device's key.</param>
    IListTemplate WriteTemplate(object list, Edition edition);
}
