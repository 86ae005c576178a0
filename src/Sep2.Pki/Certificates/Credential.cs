namespace Sep2.Pki;

/// <summary>A certificate, the intermediates that go with it, and its private key.</summary>
public sealed class Credential
{
    internal Credential(IReadOnlyList<Certificate> chain, ISigningKey key)
    {
        Chain = chain;
        Key = key;
    }

    /// <summary>The leaf, then its intermediates.</summary>
    public IReadOnlyList<Certificate> Chain { get; }

    public Certificate Certificate => Chain[0];

    public ISigningKey Key { get; }

    /// <exception cref="PkiException">A file cannot be read, or the key is not the certificate's.</exception>
    public static Credential Load(string certificatePath, string keyPath, string? password = null)
    {
        var chain = Certificate.Load(certificatePath, password);
        var key = PrivateKeys.Load(keyPath, password, chain[0]);
        return PrivateKeys.Match(key, chain[0])
            ? new(chain, key)
            : throw new PkiException(
                $"The key '{keyPath}' does not belong to the certificate '{certificatePath}'. Name the pair that was issued together."
            );
    }

    /// <summary>Where the key of a certificate file is by default: beside it, or in it.</summary>
    public static string KeyPathOf(string certificatePath) =>
        Path.ChangeExtension(certificatePath, ".key") is var beside
        && (File.Exists(beside) || Path.GetExtension(certificatePath) == ".crt")
            ? beside
            : certificatePath;

    public string ChainPem() => Containers.ToPem(Chain);

    /// <summary>The key as PKCS#8, encrypted if there is a password.</summary>
    /// <exception cref="PkiException">The key is kept where it cannot be read.</exception>
    public string KeyPem(string? password = null) =>
        Key is SoftwareKey key
            ? PrivateKeys.ToPem(key, password)
            : throw new PkiException(
                $"The key of the certificate {Certificate} is in a PKCS#11 token, and cannot be exported."
            );

    public byte[] ToPkcs12(string password) => Containers.ToPkcs12(this, password);

    /// <summary>Writes <c>NAME.crt</c> and, readable by its owner alone, <c>NAME.key</c>.</summary>
    /// <exception cref="PkiException">One of them exists and <paramref name="overwrite"/> is false.</exception>
    public (string Certificate, string Key) Save(
        string folder,
        string name,
        bool overwrite = false,
        string? password = null
    )
    {
        var (certificatePath, keyPath) = (Path.Combine(folder, name + ".crt"), Path.Combine(folder, name + ".key"));
        PkiFile.RequireFree(overwrite, certificatePath, keyPath);
        PrivateKeys.Save(Key, keyPath, overwrite, password);
        PkiFile.Write(certificatePath, ChainPem(), secret: false, overwrite);
        return (certificatePath, keyPath);
    }
}
