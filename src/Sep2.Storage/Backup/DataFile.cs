namespace Sep2.Storage;

/// <summary>A file of the data directory that belongs in a backup: the token, and all in <c>pki</c>.</summary>
/// <param name="Name">Its path in the directory, with forward slashes.</param>
/// <param name="IsSecret">Only its owner may read it.</param>
internal sealed record DataFile(string Name, bool IsSecret, byte[] Content)
{
    private const string Token = "admin.token";
    private const string Pki = "pki";

    public static IEnumerable<DataFile> In(string folder)
    {
        var pki = Path.Combine(folder, Pki);
        if (!Directory.Exists(pki))
        {
            throw new StoreException($"There are no keys in {pki}. Name the server's data directory with --data.");
        }

        return Directory
            .GetFiles(pki, "*", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)
            .Append(Path.Combine(folder, Token))
            .Where(path => Path.GetExtension(path) is not (".lock" or ".tmp" or ".probe"))
            .Select(path => Read(folder, path))
            .OfType<DataFile>();
    }

    /// <returns>Whether the folder lacks it.</returns>
    /// <exception cref="StoreException">The folder has another file of its name.</exception>
    public bool IsWantedIn(string folder)
    {
        if (
            Name != Token
            && (Name.Split('/', '\\') is not [Pki, _, ..] parts || parts.Any(part => part is "" or "." or ".."))
        )
        {
            throw new InvalidDataException("it names a file outside the data directory's keys");
        }

        var path = Path.Combine(folder, Name);
        return !File.Exists(path)
            || (
                File.ReadAllBytes(path).AsSpan().SequenceEqual(Content)
                    ? false
                    : throw new StoreException(
                        $"{path} exists, and differs from the backup's. Nothing was restored; choose a new --data folder."
                    )
            );
    }

    public void WriteTo(string folder)
    {
        var path = Path.Combine(folder, Name);
        var parent = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;
        using (
            var file = IsSecret
                ? Durable.OpenPrivate(path + ".tmp", FileMode.Create, FileShare.None)
                : File.Create(path + ".tmp")
        )
        {
            file.Write(Content);
            Durable.Sync(file);
        }

        File.Move(path + ".tmp", path);
        Durable.SyncFolder(parent);
    }

    // The server takes files from pki/audit while we read.
    private static DataFile? Read(string folder, string path)
    {
        try
        {
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            using var content = new MemoryStream();
            file.CopyTo(content);
            var isSecret =
                Path.GetExtension(path) == ".key"
                || OperatingSystem.IsWindows()
                || !File.GetUnixFileMode(file.SafeFileHandle).HasFlag(UnixFileMode.OtherRead);
            return new(Path.GetRelativePath(folder, path).Replace('\\', '/'), isSecret, content.ToArray());
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
