using System.Security.Cryptography;

namespace Sep2.Pki;

/// <summary>Loads something again when its files have changed. It polls, which also works on network mounts and through symbolic links.</summary>
/// <param name="load">Leaves the old state in place if it throws.</param>
internal sealed class WatchedFiles(string name, Func<IEnumerable<string>> files, Action load)
{
    // Larger files are known by their length and time.
    private const int MaxHashed = 64 * 1024;

    private string? _seen;

    public string Name => name;

    /// <summary>Why the files as they are now cannot be used.</summary>
    public string? Problem { get; private set; }

    /// <summary>The first load, whose failure is the caller's.</summary>
    public void Start()
    {
        _seen = Signature();
        load();
    }

    /// <returns>Whether a new state is in force.</returns>
    public bool Refresh()
    {
        try
        {
            // Taken first, so that a change during the load is seen next time.
            var signature = Signature();
            if (signature == _seen)
            {
                return false;
            }

            _seen = signature;
            load();
            Problem = null;
            return true;
        }
        catch (Exception e) when (e is PkiException or IOException or UnauthorizedAccessException)
        {
            // The cause may pass without a change to the files, as a lack of descriptors does.
            (_seen, Problem) = (null, $"{e.Message} The earlier state stays in force.");
            return false;
        }
    }

    private static string SignatureOf(string path)
    {
        try
        {
            using var file = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            if (!file.CanSeek)
            {
                return "pipe";
            }

            if (file.Length <= MaxHashed)
            {
                return Convert.ToHexString(SHA256.HashData(file));
            }

            return $"{file.Length} {File.GetLastWriteTimeUtc(file.SafeFileHandle).Ticks}";
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return "unreadable";
        }
    }

    private string Signature() =>
        string.Join('\n', files().Select(path => $"{path} {(File.Exists(path) ? SignatureOf(path) : "absent")}"));
}
