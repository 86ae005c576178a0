using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;

namespace Sep2.Pki;

/// <summary>A maker's PKCS#11 library. PKCS#11 lets a process initialise it once, so there is one of these for each path.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It lives as long as the process.")]
internal sealed class Pkcs11Module
{
    private static readonly ConcurrentDictionary<string, Pkcs11Module> Known = new();
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly string _path;
    private readonly ReaderWriterLockSlim _inUse = new();
    private readonly Lock _loading = new();
    private IPkcs11Library? _library;

    static Pkcs11Module()
    {
        // Only a machine with the C library's development files has libdl.so.
        NativeLibrary.SetDllImportResolver(typeof(Pkcs11InteropFactories).Assembly, (name, _, _) =>
            name == "libdl" && NativeLibrary.TryLoad("libdl.so.2", out var handle) ? handle : 0
        );
        Factories = new();
    }

    private Pkcs11Module(string path) => _path = path;

    public static Pkcs11InteropFactories Factories { get; }

    public static Pkcs11Module At(string path) => Known.GetOrAdd(path, _ => new(path));

    /// <summary>Loads the library if need be, and keeps it loaded while <paramref name="work"/> runs.</summary>
    public T Use<T>(Func<IPkcs11Library, T> work)
    {
        if (!_inUse.TryEnterReadLock(Patience))
        {
            throw new PkiException(
                $"The PKCS#11 module '{_path}' does not answer. Check its hardware security module."
            );
        }

        try
        {
            return work(Loaded());
        }
        finally
        {
            _inUse.ExitReadLock();
        }
    }

    /// <summary>Many modules find a token that has come back only after they were finalised. This ends all sessions.</summary>
    /// <param name="failed">Nothing happens if another thread has already replaced it.</param>
    public void Unload(IPkcs11Library? failed)
    {
        // A call that hangs in the library would crash the process if the library went away under it.
        if (failed is null || failed != Volatile.Read(ref _library) || !_inUse.TryEnterWriteLock(Patience))
        {
            return;
        }

        try
        {
            if (_library == failed)
            {
                _library = null;
                failed.Dispose();
            }
        }
        finally
        {
            _inUse.ExitWriteLock();
        }
    }

    private IPkcs11Library Loaded()
    {
        lock (_loading)
        {
            try
            {
                return _library ??= File.Exists(_path)
                    ? Factories.Pkcs11LibraryFactory.LoadPkcs11Library(Factories, _path, AppType.MultiThreaded)
                    : throw new PkiException(
                        $"The PKCS#11 module '{_path}' does not exist. Check the URI's module-path."
                    );
            }
            catch (Exception cause) when (cause is UnmanagedException or LibraryArchitectureException)
            {
                throw new PkiException(
                    $"'{_path}' is no PKCS#11 module for this machine. Check the URI's module-path.",
                    cause
                );
            }
            catch (Pkcs11Exception cause)
            {
                throw new PkiException(
                    $"The PKCS#11 module '{_path}' does not start: {cause.Method} returned {cause.RV}. Check its own configuration.",
                    cause
                );
            }
        }
    }
}
