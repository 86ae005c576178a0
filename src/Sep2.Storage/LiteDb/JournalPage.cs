namespace Sep2.Storage;

/// <summary>Encodes the journal's entries: a device's key, and then a series' number with a reading, or a current document.</summary>
internal sealed class JournalPage : IDisposable
{
    /// <summary>Stands in the place of a series' number.</summary>
    public const int Document = -2;

    /// <summary>The same for a document as format 1 wrote it: its path, its rank and its JSON.</summary>
    public const int Format1Document = -1;

    private readonly BinaryWriter _writer = new(new MemoryStream());

    public long Length => _writer.BaseStream.Length;

    public void Add(DeviceReading reading)
    {
        _writer.Write(reading.Device.Bits);
        _writer.Write(ReadingChunk.NumberOf(reading.Series));
        ReadingChunk.Write(_writer, reading.Reading);
    }

    public void Add(DeviceDocument document)
    {
        _writer.Write(document.Device.Bits);
        _writer.Write(Document);
        _writer.WriteDocument(document);
    }

    /// <summary>Leaves it empty.</summary>
    public byte[] Take()
    {
        var bytes = ((MemoryStream)_writer.BaseStream).ToArray();
        _writer.BaseStream.SetLength(0);
        return bytes;
    }

    public void Dispose() => _writer.Dispose();
}
