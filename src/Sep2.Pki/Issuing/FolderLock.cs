namespace Sep2.Pki;

/// <summary>Lets one process at a time change a folder. The system releases it when its holder dies.</summary>
internal static class FolderLock
{
    private const int Attempts = 1500;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    public static IDisposable Take(string folder)
    {
        Directory.CreateDirectory(folder);
        var path = Path.Combine(folder, ".lock");
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException) when (File.Exists(path))
            {
                // There is no portable blocking lock, and another process does not follow an injected clock.
                Thread.Sleep(Pause);
            }
        }

        throw new PkiException(
            $"Another process has been changing '{folder}' for 30 seconds. Wait for it or stop it, then try again."
        );
    }
}
