namespace Sep2.Pki;

/// <summary>
/// The key with which a server signs its audit trail and its exports, and the public keys whose signatures it accepts.
/// They are files of the <c>pki</c> folder, and never in the database.
/// </summary>
public sealed class AuditKeys(PkiFolder folder)
{
    private string KeyPath => folder.KeyPath("audit");

    private string PublicKeyPath => Path.Combine(folder.Location, "audit.pub");

    /// <summary>Makes the key if the folder has none.</summary>
    public ISigningKey LoadOwn()
    {
        if (!File.Exists(KeyPath) || !File.Exists(PublicKeyPath))
        {
            using var held = FolderLock.Take(folder.Location);
            CreateMissing(folder.KeyTokens.OfFolder());
        }

        return PrivateKeys.Load(KeyPath);
    }

    /// <summary>Those in every file <c>audit*.pub</c> of the folder.</summary>
    public IReadOnlyList<AuditPublicKey> LoadTrusted()
    {
        var files = Directory.Exists(folder.Location) ? Directory.GetFiles(folder.Location, "audit*.pub") : [];
        return [.. files.SelectMany(AuditPublicKey.Load)];
    }

    /// <summary>The caller holds the folder's lock.</summary>
    internal void CreateMissing(Pkcs11Uri? token)
    {
        var isNew = !File.Exists(KeyPath);
        if (isNew && File.Exists(PublicKeyPath))
        {
            // What the lost key has signed can still be checked.
            var former = AuditPublicKey.Load(PublicKeyPath)[0].Fingerprint[..16];
            File.Move(PublicKeyPath, Path.Combine(folder.Location, $"audit-{former}.pub"), overwrite: true);
        }

        if (isNew)
        {
            PrivateKeys.Save(PrivateKeys.Generate("secp256r1", token, "audit"), KeyPath, overwrite: false);
        }

        if (!File.Exists(PublicKeyPath))
        {
            PkiFile.Write(
                PublicKeyPath,
                AuditPublicKey.Of(PrivateKeys.Load(KeyPath)).ToPem(),
                secret: false,
                overwrite: false
            );
        }
    }
}
