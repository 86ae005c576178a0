namespace Sep2.Storage;

/// <summary>The temporary file of a backup. It is locked until it has its final name, so one without a lock was abandoned.</summary>
internal static class BackupDraft
{
    public static string PathFor(string backup) => $"{backup}.{Key.New()}.tmp";

    // Windows renames an open file only if it is shared for deletion.
    public static FileStream Create(string path) =>
        Durable.OpenPrivate(
            path,
            FileMode.CreateNew,
            OperatingSystem.IsWindows() ? FileShare.Delete : FileShare.None,
            bufferSize: 1 << 16
        );

    /// <summary>Removes the drafts of killed backups, under whatever name those were taken.</summary>
    public static void RemoveAbandoned(string folder)
    {
        foreach (
            var path in Directory.EnumerateFiles(
                folder,
                "*.tmp",
                new EnumerationOptions { AttributesToSkip = FileAttributes.ReparsePoint }
            )
        )
        {
            try
            {
                if (HasDraftName(path) && IsAbandoned(path))
                {
                    File.Delete(path);
                }
            }
            catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
            {
                // A backup that is running holds it, or it is another user's.
            }
        }
    }

    private static bool IsAbandoned(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None);
        Span<byte> start = stackalloc byte[BackupWriter.Signature.Length];
        return BackupWriter.Signature.StartsWith(start[..file.Read(start)]);
    }

    private static bool HasDraftName(string path) =>
        Path.GetExtension(Path.GetFileNameWithoutExtension(path)) is ['.', .. var key] && Key.TryParse(key, out _);
}
