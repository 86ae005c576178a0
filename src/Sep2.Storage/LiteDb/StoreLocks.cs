namespace Sep2.Storage;

/// <summary>The two lock files beside a LiteDB store. The system releases them when their holder dies.</summary>
internal static class StoreLocks
{
    private const int Attempts = 3000;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    /// <summary>Held by the one process that writes.</summary>
    public static IDisposable Own(string store)
    {
        // Made here, so that it belongs to the server's user and not to whoever takes a backup.
        TryUnpinned(store)?.Dispose();
        return TryExclusive(Path.ChangeExtension(store, ".lock"))
            ?? throw new StoreException(
                $"The store {store} is locked by another process. Stop that server, or choose another --data folder."
            );
    }

    /// <summary>While it is held there is no checkpoint, so the data file stays as it is and the log only grows.</summary>
    public static IDisposable Pin(string store)
    {
        for (var attempt = 0; ; attempt++)
        {
            try
            {
                return File.Exists(PinOf(store))
                    ? new FileStream(PinOf(store), FileMode.Open, FileAccess.Read, FileShare.Read)
                    : Stream.Null;
            }
            catch (IOException) when (attempt < Attempts)
            {
                // A checkpoint is under way. There is no portable blocking lock.
                Thread.Sleep(Pause);
            }
        }
    }

    /// <returns>Null while a backup reads the store. Otherwise it keeps one from starting.</returns>
    public static IDisposable? TryUnpinned(string store) => TryExclusive(PinOf(store));

    private static string PinOf(string store) => Path.ChangeExtension(store, ".pin");

    private static FileStream? TryExclusive(string path)
    {
        try
        {
            return Durable.OpenPrivate(path, FileMode.OpenOrCreate, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }
}
