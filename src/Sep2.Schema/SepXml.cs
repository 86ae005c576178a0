using System.Buffers;
using Sep2.Schema.Editions;
using Sep2.Schema.Parsing;
using Sep2.Schema.Writing;

namespace Sep2.Schema;

/// <summary>Writes IEEE 2030.5 XML strictly and reads it leniently.</summary>
public static class SepXml
{
    /// <summary>The most levels of elements in a document. The deepest resource has eight.</summary>
    public const int MaxDepth = 32;

    private const int LargestKeptBuffer = 256 * 1024;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _scratch;

    /// <summary>Writes a resource as UTF-8, leaving out the members that the edition lacks.</summary>
    /// <exception cref="InvalidOperationException">The result would be invalid. The output may hold its beginning.</exception>
    public static void Write(object document, Edition edition, IBufferWriter<byte> output)
    {
        ArgumentNullException.ThrowIfNull(document);
        var writer = new Utf8XmlWriter(output, EditionInfo.Of(edition));
        Writers<Utf8XmlWriter>.WriteRoot(ref writer, document);
        writer.Flush();
    }

    /// <inheritdoc cref="Write"/>
    public static byte[] ToBytes(object document, Edition edition)
    {
        var buffer = _scratch ?? new();
        _scratch = null;
        buffer.ResetWrittenCount();
        Write(document, edition, buffer);
        _scratch = buffer.Capacity <= LargestKeptBuffer ? buffer : null;
        return buffer.WrittenSpan.ToArray();
    }

    /// <summary>Reads a document of any edition. The caller bounds its size.</summary>
    /// <exception cref="SepXmlException">Its meaning is unclear.</exception>
    public static SepDocument Read(ReadOnlyMemory<byte> xml) => LenientReader.ReadDocument(xml);

    /// <summary>Whether an edition has a class or, given a name, that property of it.</summary>
    public static bool Supports(Edition edition, Type type, string? propertyName = null) =>
        (Catalog.Editions.GetValueOrDefault((type, propertyName)) & EditionInfo.Of(edition).Bit) != 0;
}
