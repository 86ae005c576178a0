using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Sep2;

/// <summary>Puts files on disk. It is compiled into each project that writes any, since those share no other.</summary>
internal static class Durable
{
    private const int Interrupted = 4;
    private const int NotSupported = 22;

    /// <summary>Only its owner may read a new file.</summary>
    public static FileStream OpenPrivate(string path, FileMode mode, FileShare share, int bufferSize = 0)
    {
        var options = new FileStreamOptions
        {
            Mode = mode,
            Access = FileAccess.ReadWrite,
            Share = share,
            BufferSize = bufferSize,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return new(path, options);
    }

    /// <summary>On Linux, .NET's own flush to disk does not report that it has failed.</summary>
    public static void Sync(FileStream file)
    {
        file.Flush(flushToDisk: !OperatingSystem.IsLinux());
        if (OperatingSystem.IsLinux() && ErrorOfSync(file.SafeFileHandle) is not 0 and var error)
        {
            throw new IOException($"Syncing {file.Name} failed: {Marshal.GetPInvokeErrorMessage(error)}");
        }
    }

    /// <summary>A new or renamed file survives a power loss only once its folder is synced.</summary>
    public static void SyncFolder(string path)
    {
        if (OperatingSystem.IsLinux() && OpenHandle(Encoding.UTF8.GetBytes(path + '\0'), 0) is >= 0 and var descriptor)
        {
            using var folder = new SafeFileHandle(descriptor, ownsHandle: true);
            if (ErrorOfSync(folder) is not (0 or NotSupported) and var error)
            {
                throw new IOException($"Syncing {path} failed: {Marshal.GetPInvokeErrorMessage(error)}");
            }
        }
    }

    private static int ErrorOfSync(SafeFileHandle file)
    {
        var error = Interrupted;
        while (error == Interrupted)
        {
            error = SyncHandle(file) == 0 ? 0 : Marshal.GetLastPInvokeError();
        }

        return error;
    }

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int SyncHandle(SafeFileHandle file);

    [DllImport("libc", EntryPoint = "open")]
    private static extern int OpenHandle(byte[] path, int flags);
}
