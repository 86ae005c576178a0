namespace Sep2.Storage;

/// <summary>Encodes the journal's entries: a device's key, the kind of entry, and its bytes.</summary>
internal sealed class JournalPage : IDisposable
{
    private const int Readings = -3;
    private const int Document = -2;

    // Format 1 has a series' number for the kind, with one reading, or this, with a document's path, rank and JSON.
    private const int Format1Document = -1;

    private readonly BinaryWriter _writer = new(new MemoryStream());

    public long Length => _writer.BaseStream.Length;

    /// <summary>Gives each entry of a page, in today's form.</summary>
    public static IEnumerable<JournalEntry> Read(byte[] page)
    {
        using var reader = Bytes.Reader(page);
        while (reader.HasMore())
        {
            var device = reader.ReadKey();
            yield return reader.ReadInt32() switch
            {
                Readings => new(device, IsDocument: false, reader.ReadSized()),
                Document => new(device, IsDocument: true, reader.ReadSized()),
                Format1Document => JournalEntry.Of(ReadFormat1Document(reader)),
                var series => JournalEntry.Of([new(device, ReadingChunk.SeriesOf(series), ReadingChunk.Read(reader))]),
            };
        }
    }

    public void Add(JournalEntry entry)
    {
        _writer.Write(entry.Device.Bits);
        _writer.Write(entry.IsDocument ? Document : Readings);
        _writer.WriteSized(entry.Content);
    }

    /// <summary>Leaves it empty.</summary>
    public byte[] Take()
    {
        var bytes = ((MemoryStream)_writer.BaseStream).ToArray();
        _writer.BaseStream.SetLength(0);
        return bytes;
    }

    public void Dispose() => _writer.Dispose();

    // The JSON has the path and the rank too.
    private static DeviceDocument ReadFormat1Document(BinaryReader reader)
    {
        reader.ReadText();
        reader.ReadInt64();
        return (DeviceDocument)StoreFormat.Decode<ArchivedRecord>(reader.ReadSized());
    }
}

/// <summary>Some readings of one device, or one of its current documents.</summary>
internal readonly record struct JournalEntry(Key Device, bool IsDocument, byte[] Content)
{
    public static JournalEntry Of(IReadOnlyList<DeviceReading> readings) =>
        new(readings[0].Device, IsDocument: false, Bytes.Of(writer => writer.WriteReadings(readings)));

    public static JournalEntry Of(DeviceDocument document) =>
        new(document.Device, IsDocument: true, Bytes.Of(writer => writer.WriteDocument(document)));

    /// <summary>How many readings or documents it has.</summary>
    public int Count => IsDocument ? 1 : Bytes.LeadingNumberOf(Content).Value;
}
