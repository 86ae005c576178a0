using System.Text;

namespace Sep2.Pki;

/// <summary>Bounded reads, and writes that leave either the whole file or none.</summary>
internal static class PkiFile
{
    public static T Read<T>(string path, string kind, Func<byte[], T> parse, int maxMebibytes = 1)
    {
        var maxBytes = maxMebibytes << 20;
        try
        {
            using var file = File.OpenRead(path);

            // A pipe has no length, so read up to the limit.
            var buffer = new byte[file.CanSeek ? Math.Min(file.Length, maxBytes) + 1 : maxBytes + 1];
            var length = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            return length <= maxBytes
                ? parse(buffer[..length])
                : throw new FormatException($"It is larger than {maxMebibytes} MiB.");
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new PkiException($"The {kind} file '{path}' does not exist. Check the path.", e);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new PkiException(
                $"Cannot read the {kind} file '{path}'. Check that it is a file and that this user may read it.",
                e
            );
        }
        catch (PasswordException e)
        {
            throw new PkiException($"Cannot open '{path}'. {e.Message}", e);
        }
        catch (FormatException e)
        {
            throw new PkiException(
                $"Cannot use '{path}' as a {kind} file. {e.Message} Check the path, or copy the file again.",
                e
            );
        }
    }

    /// <exception cref="PkiException">One of the files exists.</exception>
    public static void RequireFree(bool overwrite, params string[] paths)
    {
        if (!overwrite && Array.Find(paths, Path.Exists) is { } taken)
        {
            throw new PkiException($"'{taken}' exists. Choose another name or folder, or replace it with --force.");
        }
    }

    public static void Write(string path, string text, bool secret, bool overwrite) =>
        Write(path, Encoding.ASCII.GetBytes(text), secret, overwrite);

    public static void Write(string path, byte[] bytes, bool secret, bool overwrite)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var draft = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (
                var file = secret
                    ? Durable.OpenPrivate(draft, FileMode.CreateNew, FileShare.None)
                    : new(draft, FileMode.CreateNew)
            )
            {
                file.Write(bytes);
                Durable.Sync(file);
            }

            File.Move(draft, path, overwrite);
            if (overwrite)
            {
                // Otherwise a power loss could bring the old list of revocations back.
                Durable.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
            }
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
