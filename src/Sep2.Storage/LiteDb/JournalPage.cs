namespace Sep2.Storage;

/// <summary>Encodes the journal's entries: a device's key, and then a series' number with a reading, or a ranked document.</summary>
internal sealed class JournalPage : IDisposable
{
    /// <summary>Stands in the place of a series' number.</summary>
    public const int Document = -1;

    private readonly BinaryWriter _writer = new(new MemoryStream());

    public long Length => _writer.BaseStream.Length;

    public void Add(DeviceReading reading)
    {
        _writer.Write(reading.Device.Bits);
        _writer.Write(ReadingChunk.NumberOf(reading.Series));
        ReadingChunk.Write(_writer, reading.Reading);
    }

    public void Add(DeviceDocument document, byte[] json)
    {
        _writer.Write(document.Device.Bits);
        _writer.Write(Document);
        _writer.Write(document.Path());
        _writer.Write(document.Recency());
        _writer.WriteSized(json);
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
