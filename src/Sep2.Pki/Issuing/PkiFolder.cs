namespace Sep2.Pki;

/// <summary>The <c>pki</c> folder of a data directory: its CAs, the server's own certificates, and the records of what was done.</summary>
public sealed class PkiFolder(string dataDirectory, TimeProvider clock)
{
    // Each is named after its profile, and follows its issuer.
    private static readonly (string Profile, string Name)[] Members =
    [
        ("serca", "Test-SERCA"),
        ("mica", "Test-MICA"),
        ("server", "server"),
        ("sm-root", "SM-Test-Root"),
        ("sm-crl-signer", "SM-Test-Root"),
        ("sm-sub-ca", "Sep2Server-Test"),
        ("participant", "Sep2Server"),
        ("plant-root", "Test-Plants"),
        ("back-end-root", "Test-Back-ends"),
    ];

    public string Location { get; } = Path.Combine(dataDirectory, "pki");

    public AuditSpool Audit => new(Path.Combine(Location, "audit"), clock);

    public AuditKeys AuditKeys => new(this);

    public IssuanceLog IssuanceLog => field ??= new(this);

    public TrustFolder Trust => new(this);

    internal TimeProvider Clock => clock;

    internal KeyTokens KeyTokens => new(this);

    /// <summary>The members that have a certificate.</summary>
    public IEnumerable<string> Present =>
        Members.Select(member => member.Profile).Append("mca").Where(member => File.Exists(CertificatePath(member)));

    /// <summary>The members whose certificate can be read. A running server has an alarm for a damaged one that it uses.</summary>
    public IEnumerable<(string Member, Certificate Certificate)> Readable
    {
        get
        {
            foreach (var member in Present)
            {
                if (TryReadCertificate(member) is { } certificate)
                {
                    yield return (member, certificate);
                }
            }
        }
    }

    /// <returns>Null if the member's file is damaged.</returns>
    public Certificate? TryReadCertificate(string member)
    {
        try
        {
            return Certificate.Load(CertificatePath(member))[0];
        }
        catch (PkiException)
        {
            return null;
        }
    }

    /// <summary>The built-in profiles, replaced and joined by the files in <c>profiles</c>.</summary>
    public IReadOnlyList<CertificateProfile> Profiles() =>
        [
            .. OwnProfiles()
                .Select(CertificateProfile.Load)
                .UnionBy(CertificateProfile.All, profile => profile.Name)
                .OrderBy(profile => profile.Name, StringComparer.Ordinal),
        ];

    public CertificateProfile Profile(string name) =>
        OwnProfiles()
            .FirstOrDefault(path =>
                Path.GetFileNameWithoutExtension(path).Equals(name, StringComparison.OrdinalIgnoreCase)
            )
            is { } own
            ? CertificateProfile.Load(own)
            : CertificateProfile.Named(name);

    /// <summary>Whether one of the CAs that <see cref="Initialize"/> generates has signed it.</summary>
    internal static bool IsOfTestPki(Certificate certificate) =>
        certificate.Parsed.IssuerDN.GetValueList(Org.BouncyCastle.Asn1.X509.X509Name.CN) is [var issuer]
        && Members.Any(member => issuer == member.Name || issuer == member.Name + ".CA");

    /// <summary>Creates whatever is missing and keeps the rest, so it also completes a run that was killed.</summary>
    /// <param name="hosts">DNS names and IP addresses for the server's certificates, besides this machine's.</param>
    /// <param name="force">Replace everything. No certificate issued so far is trusted afterwards.</param>
    /// <param name="keys">The <c>pkcs11:</c> URI of a token for the keys. The default is where the folder's keys are.</param>
    /// <returns>The certificate files that were created.</returns>
    public IReadOnlyList<string> Initialize(
        IReadOnlyList<string>? hosts = null,
        bool force = false,
        string? keys = null
    )
    {
        // A complete folder may be read-only.
        if (!force && !Members.Any(member => IsWanted(member.Profile)))
        {
            return [];
        }

        // A bad host or token must stop the run before anything is replaced.
        ProfileExtensions.CheckHosts(hosts ?? []);
        var token = keys is null ? KeyTokens.OfFolder() : KeyTokens.Named(keys);
        if (token is not null)
        {
            Pkcs11Token.Of(token).Check();
        }

        var created = CreateMissing(hosts ?? [], force, token);

        // On record, they can still be revoked after their files have been replaced.
        IssuanceLog.Append(
            created.Select(member => IssuanceRecord.Of(member, member, Certificate.Load(CertificatePath(member))[0]))
        );
        return created.ConvertAll(CertificatePath);
    }

    /// <summary>Issues a certificate under the folder's CAs, and keeps no record of it. <see cref="IssueCommands"/> does.</summary>
    public Credential Issue(string profile, string name, IReadOnlyList<string>? hosts = null)
    {
        var chosen = CertificateProfile.Named(profile);
        return chosen.IsEndEntity
            ? CertificateIssuer.Issue(chosen, name, IssuerOf(chosen), clock, hosts)
            : throw new PkiException($"'{chosen.Name}' is a part of the PKI itself. Issue it with 'sep2 pki issue'.");
    }

    /// <summary>What the server shows to 2030.5 clients.</summary>
    public Credential LoadServer() => Load("server");

    /// <summary>What the server shows to gateways.</summary>
    public Credential LoadParticipant() => Load("participant");

    /// <summary>The trust store for IEEE 2030.5, as it is now.</summary>
    public TrustStore LoadDeviceTrust() => Trust.Load(TrustPurpose.Devices);

    /// <summary>A CA of the folder, with its key.</summary>
    /// <param name="keyPath">For a key that is kept elsewhere.</param>
    public Credential LoadCa(string member, string? password = null, string? keyPath = null)
    {
        if (!Present.Contains(member))
        {
            throw new PkiException(
                $"There is no CA '{PeerText.Printable(member, 64)}' in '{Location}'. Run 'sep2 pki init', or name the right folder with --data."
            );
        }

        if (keyPath is null && !File.Exists(KeyPath(member)))
        {
            throw new PkiException(
                $"The key of '{CertificatePath(member)}' is not in the folder. Name it with --ca-key, or choose another CA with --ca."
            );
        }

        return Credential.Load(CertificatePath(member), keyPath ?? KeyPath(member), password);
    }

    public string CertificatePath(string member) => Path.Combine(Location, member + ".crt");

    public string KeyPath(string member) => Path.Combine(Location, member + ".key");

    /// <exception cref="PkiException">The folder was never created.</exception>
    public void RequireExisting()
    {
        if (!Directory.Exists(Location))
        {
            throw new PkiException(
                $"There is no PKI in '{Location}'. Name the data directory with --data, or run 'sep2 pki init'."
            );
        }
    }

    internal Credential Load(string member) => Credential.Load(CertificatePath(member), KeyPath(member));

    private string[] OwnProfiles() =>
        Path.Combine(Location, "profiles") is var folder && Directory.Exists(folder)
            ? Directory.GetFiles(folder, "*.json")
            : [];

    private List<string> CreateMissing(IReadOnlyList<string> hosts, bool force, Pkcs11Uri? token)
    {
        using var held = FolderLock.Take(Location);
        Array.ForEach(Directory.GetFiles(Location, "*.tmp"), File.Delete);
        if (force)
        {
            // Leaves go first, so that whatever a crash leaves behind still has its issuer.
            foreach (var (profile, _) in Members.Reverse())
            {
                Array.ForEach([CertificatePath(profile), KeyPath(profile)], File.Delete);
            }
        }

        AuditKeys.CreateMissing(token);
        List<string> created = [];
        foreach (var (profile, name) in Members.Where(member => IsWanted(member.Profile)))
        {
            Create(CertificateProfile.Named(profile), name, hosts, token);
            created.Add(profile);
        }

        return created;
    }

    private bool IsWanted(string member)
    {
        var profile = CertificateProfile.Named(member);

        // Under a root that came without its key, the operator supplies the intermediates.
        return !File.Exists(CertificatePath(member))
            && (profile.IsEndEntity || profile.Issuer is null || File.Exists(KeyPath(profile.Issuer)));
    }

    private Credential? IssuerOf(CertificateProfile profile) => profile.Issuer is { } issuer ? LoadCa(issuer) : null;

    private void Create(CertificateProfile profile, string name, IReadOnlyList<string> hosts, Pkcs11Uri? token)
    {
        var issuer = IssuerOf(profile);
        var keyPath = KeyPath(profile.Name);
        if (!File.Exists(keyPath))
        {
            RefuseToOrphan(profile);
            PrivateKeys.Save(PrivateKeys.Generate(profile.Curve, token, profile.Name), keyPath, overwrite: false);
        }

        // The certificate comes last and marks the member as complete. A key without one is taken up again.
        var credential = CertificateIssuer.Issue(
            profile,
            name,
            issuer,
            clock,
            profile.HostNames ? hosts : [],
            PrivateKeys.Load(keyPath)
        );
        PkiFile.Write(CertificatePath(profile.Name), credential.ChainPem(), secret: false, overwrite: false);
    }

    private void RefuseToOrphan(CertificateProfile ca)
    {
        var issued = Members
            .Where(member => CertificateProfile.Named(member.Profile).Issuer == ca.Name)
            .Select(member => member.Profile);

        // An operator's own server certificate has an issuer of its own, and is no reason to stop.
        if (
            issued.FirstOrDefault(member =>
                !CertificateProfile.Named(member).IsEndEntity && File.Exists(CertificatePath(member))
            ) is
            { } orphan
        )
        {
            throw new PkiException(
                $"'{CertificatePath(orphan)}' exists, but its issuer '{CertificatePath(ca.Name)}' is missing. "
                    + "Restore that file, or start afresh with 'sep2 pki init --force'."
            );
        }
    }
}
