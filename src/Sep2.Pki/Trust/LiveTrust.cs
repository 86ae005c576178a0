namespace Sep2.Pki;

/// <param name="Subject">What the alarm is about. There is at most one for each.</param>
public sealed record PkiAlarm(string Subject, string Cause);

/// <summary>A running server's trust and own certificates. They follow their files, and a bad file changes nothing.</summary>
public sealed class LiveTrust
{
    private readonly Lock _lock = new();
    private readonly List<WatchedFiles> _watched = [];
    private readonly List<(string Subject, Func<string?> Cause)> _conditions = [];
    private readonly Dictionary<TrustPurpose, TrustStore> _stores = [];
    private VoidCas? _voidCas;

    /// <param name="deviceFiles">Further roots and intermediates for devices.</param>
    /// <exception cref="PkiException">A file cannot be used.</exception>
    public LiveTrust(PkiFolder folder, IReadOnlyList<string> deviceFiles)
    {
        (Folder, DeviceFiles, Bars) = (folder, deviceFiles, BarList.Load(folder));
        var barPath = BarList.PathOf(folder);
        Watch(
            "revocations",
            () => [barPath],
            () =>
                Bars.Replace(
                    File.Exists(barPath) || Bars.All is []
                        ? BarList.Load(folder)
                        : throw new PkiException(
                            $"'{barPath}' is gone, and a restart would undo every revocation. Restore it."
                        )
                )
        );
        foreach (var purpose in TrustPurpose.All)
        {
            var extra = purpose == TrustPurpose.Devices ? deviceFiles : [];
            _stores[purpose] = Store(
                $"trust store '{purpose}'",
                () => folder.Trust.Files(purpose).Concat(extra),
                () => folder.Trust.Read(purpose, extra)
            );
            _conditions.Add(($"CAs in '{purpose}'", () => DescribeVoidCas(purpose)));
        }
    }

    /// <summary>Raised after a reload, so that open connections can be checked.</summary>
    public event Action? Changed;

    public PkiFolder Folder { get; }

    public IReadOnlyList<string> DeviceFiles { get; }

    public BarList Bars { get; }

    public RefusalLog Refusals { get; } = new();

    /// <summary>Another instance after each reload.</summary>
    public VoidCas VoidCas
    {
        get
        {
            lock (_lock)
            {
                return _voidCas ??= new(Folder, purpose => _stores[purpose]);
            }
        }
    }

    public TrustStore this[TrustPurpose purpose] => _stores[purpose];

    public IReadOnlyList<PkiAlarm> Alarms()
    {
        lock (_lock)
        {
            return
            [
                .. _watched
                    .Select(files => (files.Name, Cause: files.Problem))
                    .Concat(_conditions.Select(condition => (Name: condition.Subject, Cause: condition.Cause())))
                    .Where(alarm => alarm.Cause is not null)
                    .Select(alarm => new PkiAlarm(alarm.Name, alarm.Cause!)),
                .. Pkcs11Token.Alarms(),
            ];
        }
    }

    /// <summary>A store of exactly these files, in which revocations count too.</summary>
    public TrustStore FollowStore(string name, IReadOnlyList<string> files) =>
        Store(name, () => files, () => TrustStore.Load(files).Certificates);

    /// <param name="load">Throws a <see cref="PkiException"/> for bad files.</param>
    /// <returns>Gives the last good value.</returns>
    public Func<T> Follow<T>(string name, IReadOnlyList<string> files, Func<T> load)
        where T : class
    {
        T? current = null;
        Watch(name, () => files, () => Volatile.Write(ref current, load()));
        return () => Volatile.Read(ref current)!;
    }

    public Func<Credential> FollowCredential(
        string name,
        string certificatePath,
        string keyPath,
        bool allowsRsa = false
    )
    {
        RefusePinInFolder(keyPath);
        return Follow(name, [certificatePath, keyPath], () =>
            allowsRsa
                ? Credential.LoadForTelecontrol(certificatePath, keyPath)
                : Credential.Load(certificatePath, keyPath)
        );
    }

    /// <exception cref="PkiException">The key is in a token whose PIN file would be in every backup.</exception>
    public void RefusePinInFolder(string keyPath)
    {
        if (KeyReference.IsUri(keyPath))
        {
            Folder.KeyTokens.RefusePinInFolder(Pkcs11Uri.Parse(keyPath));
        }
    }

    /// <summary>For a listener beyond loopback: raises an alarm while it shows or trusts the generated test PKI.</summary>
    public void WarnOfTestPki(string listener, Func<Credential> own, TrustStore trusted)
    {
        lock (_lock)
        {
            _conditions.Add(
                (listener, () =>
                    trusted
                        .Certificates.Where(trusted.IsRoot)
                        .Append(own().Certificate)
                        .FirstOrDefault(PkiFolder.IsOfTestPki)
                        is { } test
                        ? $"It listens beyond loopback and {(test.IsCa ? $"trusts the generated test root {test}" : "shows a certificate of the generated test PKI")}. "
                            + "See docs/guides/pki-production.md."
                        : null
                )
            );
        }
    }

    /// <returns>The names of what has changed.</returns>
    public IReadOnlyList<string> Reload()
    {
        Pkcs11Token.ProbeAll();
        lock (_lock)
        {
            var changed = _watched.Where(files => files.Refresh()).Select(files => files.Name).ToList();
            if (changed.Count > 0)
            {
                _voidCas = null;
                Changed?.Invoke();
            }

            return changed;
        }
    }

    // Removing a root leaves its intermediates behind, which is how the test PKI is retired and no fault.
    private string? DescribeVoidCas(TrustPurpose purpose) =>
        VoidCas.In(purpose).Where(ca => ca.IsBarred).ToList() is [var first, ..] all
            ? $"Every certificate of {string.Join(", ", all.Select(ca => ca.Certificate))} is refused: {first.Cause}. Replace its certificates, and then remove it from the store."
            : null;

    private TrustStore Store(string name, Func<IEnumerable<string>> files, Func<IEnumerable<Certificate>> read)
    {
        var store = new TrustStore([]) { Bars = Bars };
        Watch(name, files, () => store.Replace(read()));
        return store;
    }

    private void Watch(string name, Func<IEnumerable<string>> files, Action load)
    {
        var watched = new WatchedFiles(name, files, load);
        watched.Start();
        lock (_lock)
        {
            _watched.Add(watched);
        }
    }
}
