using Microsoft.Win32.SafeHandles;

namespace Sep2.Storage;

/// <summary>The real disk.</summary>
internal sealed class Disk : IDisk
{
    public static Disk Real { get; } = new();

    public IDiskFile Open(string path, bool write)
    {
        var isNew = !File.Exists(path);
        var file = new DiskFile(
            write
                ? Durable.OpenPrivate(path, FileMode.OpenOrCreate, FileShare.Read)
                : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
        );
        if (isNew)
        {
            Durable.SyncFolder(Path.GetDirectoryName(path)!);
        }

        return file;
    }

    private sealed class DiskFile(FileStream file) : IDiskFile
    {
        private readonly SafeFileHandle _handle = file.SafeFileHandle;

        public long Length
        {
            get => RandomAccess.GetLength(_handle);
            set => RandomAccess.SetLength(_handle, value);
        }

        public int Read(Span<byte> buffer, long offset) => RandomAccess.Read(_handle, buffer, offset);

        public void Write(ReadOnlySpan<byte> bytes, long offset) => RandomAccess.Write(_handle, bytes, offset);

        public void Sync() => Durable.Sync(file);

        public void Dispose() => file.Dispose();
    }
}
