using Sep2.Schema.Editions;
using Sep2.Schema.Exi;
using Sep2.Schema.Writing;

namespace Sep2.Schema;

/// <summary>IEEE 2030.5 in EXI, the binary encoding of XML: schema-informed, bit-packed and not strict.</summary>
public static class SepExi
{
    public const string MediaType = "application/sep-exi";

    /// <summary>The id that a stream's header gives an edition's schema. A Subscription's <c>level</c> ends with it too.</summary>
    public static string SchemaIdOf(Edition edition) => ExiSchema.For(edition).Definition.SchemaId;

    /// <summary>Writes the same document as <see cref="SepXml.Write"/> does.</summary>
    /// <exception cref="InvalidOperationException">The result would be invalid.</exception>
    public static byte[] ToBytes(object document, Edition edition)
    {
        ArgumentNullException.ThrowIfNull(document);
        var writer = new ExiWriter(EditionInfo.Of(edition));
        Writers<ExiWriter>.WriteRoot(ref writer, document);
        return writer.ToArray();
    }

    /// <summary>Gives the XML that a stream stands for, which <see cref="SepXml.Read"/> then judges.</summary>
    /// <param name="expected">The sender's edition. Streams of 2018, CSIP-AUS and 2.0.4 carry the same schemaId.</param>
    /// <param name="maxXmlBytes">A few bits can repeat a long text, so the stream's own size bounds nothing.</param>
    /// <exception cref="SepXmlException">The stream is cut, malformed, too deep or too large.</exception>
    public static byte[] ToXml(ReadOnlyMemory<byte> exi, Edition expected, int maxXmlBytes) =>
        ExiReader.ToXml(exi, expected, maxXmlBytes);
}
