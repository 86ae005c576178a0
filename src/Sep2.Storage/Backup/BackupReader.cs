using System.IO.Compression;
using System.Security.Cryptography;

namespace Sep2.Storage;

/// <summary>Reads what <see cref="BackupWriter"/> wrote, once the checksum has held.</summary>
internal sealed class BackupReader : IDisposable
{
    private readonly BinaryReader _reader;
    private BackupTag _next;

    /// <exception cref="StoreException">It is no backup, a newer one, or cut or changed.</exception>
    public BackupReader(FileStream file, CancellationToken cancel)
    {
        using var header = new BinaryReader(file, System.Text.Encoding.UTF8, leaveOpen: true);
        if (
            !file.CanSeek
            || !header.ReadBytes(BackupWriter.Signature.Length).AsSpan().SequenceEqual(BackupWriter.Signature)
        )
        {
            throw new StoreException($"{file.Name} is no backup. Give a file that 'sep2 backup' has written.");
        }

        var start = file.Position;
        Summary = new() { Bytes = file.Length, Sha256 = Check(file, cancel) };
        file.Position = start;
        StoreFormat.RequireReadable(header.ReadInt32(), $"The backup {file.Name}");
        Summary.Taken = header.ReadTime();
        _reader = new(new BufferedStream(new GZipStream(file, CompressionMode.Decompress, leaveOpen: true), 1 << 16));
        _next = (BackupTag)_reader.ReadByte();
    }

    public BackupSummary Summary { get; }

    public IEnumerable<DataFile> Files()
    {
        for (; _next == BackupTag.File; _next = (BackupTag)_reader.ReadByte())
        {
            Summary.Files++;
            yield return new(_reader.ReadText(), _reader.ReadBoolean(), _reader.ReadSized());
        }
    }

    /// <summary>After the files.</summary>
    public IEnumerable<StoreEntry> Entries()
    {
        for (; _next != BackupTag.End; _next = (BackupTag)_reader.ReadByte())
        {
            StoreEntry entry = _next switch
            {
                BackupTag.Start => new StoreEntry.Start(new(_reader.ReadInt64(), _reader.ReadText())),
                BackupTag.Live => new StoreEntry.Live(_reader.ReadSized()),
                BackupTag.Archived => new StoreEntry.Archived(_reader.ReadSized()),
                BackupTag.Readings => new StoreEntry.Readings(
                    new(_reader.ReadUInt64()),
                    ReadingChunk.SeriesOf(_reader.ReadInt32()),
                    _reader.ReadBoolean(),
                    _reader.ReadSized()
                ),
                BackupTag.Activity => new StoreEntry.Activity(ActivityBatch.ReadContent(_reader.ReadInt64(), _reader)),
                _ => throw new InvalidDataException($"it has an entry of the unknown kind {_next}"),
            };
            Summary.Count(entry);
            yield return entry;
        }
    }

    public void Dispose() => _reader.Dispose();

    private static string Check(FileStream file, CancellationToken cancel)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var (buffer, end) = (new byte[1 << 16], file.Length - SHA256.HashSizeInBytes);
        for (file.Position = 0; file.Position < end; cancel.ThrowIfCancellationRequested())
        {
            hash.AppendData(
                buffer,
                0,
                file.ReadAtLeast(buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - file.Position)), 1)
            );
        }

        var stated = buffer.AsSpan(0, file.ReadAtLeast(buffer, SHA256.HashSizeInBytes, throwOnEndOfStream: false));
        return stated.SequenceEqual(hash.GetCurrentHash())
            ? Convert.ToHexStringLower(stated)
            : throw new StoreException(
                $"The backup {file.Name} is cut off or damaged: its {file.Length} bytes fail their checksum. Use another copy."
            );
    }
}
