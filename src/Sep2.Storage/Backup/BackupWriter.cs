using System.IO.Compression;
using System.Security.Cryptography;

namespace Sep2.Storage;

/// <summary>What comes next in a backup. The numbers are in the file.</summary>
internal enum BackupTag : byte
{
    End = 0,
    File = 1,
    Start = 2,
    Live = 3,
    Archived = 4,
    Readings = 5,
    Activity = 6,
}

/// <summary>A backup is a signature, the store's format, the time, tagged entries in gzip, and the SHA-256 of all that.</summary>
internal sealed class BackupWriter : IDisposable
{
    private readonly Stream _file;
    private readonly SHA256 _hash = SHA256.Create();
    private readonly BinaryWriter _writer;

    public BackupWriter(Stream file, DateTimeOffset now)
    {
        (_file, Summary) = (file, new() { Taken = now });
        var hashed = new CryptoStream(file, _hash, CryptoStreamMode.Write, leaveOpen: true);
        using (var header = new BinaryWriter(hashed, System.Text.Encoding.UTF8, leaveOpen: true))
        {
            header.Write(Signature);
            header.Write(StoreFormat.Version);
            header.Write(now.UtcTicks);
        }

        _writer = new(new BufferedStream(new GZipStream(hashed, CompressionLevel.Fastest), 1 << 16));
    }

    public static ReadOnlySpan<byte> Signature => "sep2 backup\n"u8;

    public BackupSummary Summary { get; }

    /// <summary>The files come before the entries.</summary>
    public void Add(DataFile file)
    {
        _writer.Write((byte)BackupTag.File);
        _writer.Write(file.Name);
        _writer.Write(file.IsSecret);
        _writer.WriteSized(file.Content);
        Summary.Files++;
    }

    public void Add(StoreEntry entry)
    {
        Summary.Count(entry);
        switch (entry)
        {
            case StoreEntry.Start(var head):
                _writer.Write((byte)BackupTag.Start);
                _writer.Write(head.Sequence);
                _writer.Write(head.AuditHash);
                break;
            case StoreEntry.Live(var json):
                _writer.Write((byte)BackupTag.Live);
                _writer.WriteSized(json);
                break;
            case StoreEntry.Archived(var json):
                _writer.Write((byte)BackupTag.Archived);
                _writer.WriteSized(json);
                break;
            case StoreEntry.Readings(var device, var series, var rolledUp, var chunk):
                _writer.Write((byte)BackupTag.Readings);
                _writer.Write(device.Bits);
                _writer.Write(ReadingChunk.NumberOf(series));
                _writer.Write(rolledUp);
                _writer.WriteSized(chunk);
                break;
            case StoreEntry.Activity(var batch):
                _writer.Write((byte)BackupTag.Activity);
                _writer.Write(batch.Position);
                batch.WriteContent(_writer);
                break;
        }
    }

    public void Finish()
    {
        _writer.Write((byte)BackupTag.End);
        _writer.Dispose();
        _file.Write(_hash.Hash);
        (Summary.Bytes, Summary.Sha256) = (_file.Length, Convert.ToHexStringLower(_hash.Hash!));
    }

    public void Dispose()
    {
        _writer.Dispose();
        _hash.Dispose();
    }
}
