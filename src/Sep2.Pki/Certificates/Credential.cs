using Org.BouncyCastle.Crypto.Parameters;

namespace Sep2.Pki;

/// <summary>A certificate, the intermediates that go with it, and its private key.</summary>
public sealed class Credential
{
    private readonly ISigningKey? _key;

    internal Credential(IReadOnlyList<Certificate> chain, ISigningKey key)
    {
        Chain = chain;
        _key = key;
    }

    private Credential(IReadOnlyList<Certificate> chain, RsaPrivateCrtKeyParameters key)
    {
        Chain = chain;
        RsaKey = key;
    }

    /// <summary>The leaf, then its intermediates.</summary>
    public IReadOnlyList<Certificate> Chain { get; }

    public Certificate Certificate => Chain[0];

    /// <exception cref="PkiException">The key is an RSA key.</exception>
    public ISigningKey Key =>
        _key ?? throw new PkiException($"The certificate {Certificate} has an RSA key, which signs only in TLS.");

    /// <summary>Set in place of <see cref="Key"/>, and only by <see cref="LoadForTelecontrol"/>.</summary>
    public RsaPrivateCrtKeyParameters? RsaKey { get; }

    public bool IsKeyInToken => _key?.IsInToken == true;

    /// <summary>As <see cref="Load"/>, for TLS with plants and control centres, where the key may be RSA too.</summary>
    public static Credential LoadForTelecontrol(string certificatePath, string keyPath)
    {
        var chain = Certificate.Load(certificatePath);
        if (chain[0].PublicKey is not RsaKeyParameters certified)
        {
            return Load(certificatePath, keyPath);
        }

        if (RsaRules.SizeFault(chain[0]) is { } fault)
        {
            throw new PkiException($"'{certificatePath}' cannot be used: {fault.Cause}.");
        }

        if (KeyReference.IsUri(keyPath))
        {
            throw new PkiException(
                $"'{certificatePath}' has an RSA key, and only elliptic-curve keys can be in a PKCS#11 token."
            );
        }

        var key = PkiFile.Read(keyPath, "key", RsaRules.ParseKey);
        return key.Modulus.Equals(certified.Modulus) ? new(chain, key) : throw Mismatch(certificatePath, keyPath);
    }

    /// <exception cref="PkiException">A file cannot be read, or the key is not the certificate's.</exception>
    public static Credential Load(string certificatePath, string keyPath, string? password = null)
    {
        var chain = Certificate.Load(certificatePath, password);
        var key = PrivateKeys.Load(keyPath, password, chain[0]);
        return PrivateKeys.Match(key, chain[0]) ? new(chain, key) : throw Mismatch(certificatePath, keyPath);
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

    private static PkiException Mismatch(string certificatePath, string keyPath) =>
        new(
            $"The key '{keyPath}' does not belong to the certificate '{certificatePath}'. Name the pair that was issued together."
        );
}
