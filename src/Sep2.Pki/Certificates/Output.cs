namespace Sep2.Pki;

/// <summary>Where an admin wants files.</summary>
/// <param name="Force">Whether existing ones are replaced.</param>
/// <param name="Password">Encrypts the keys.</param>
public sealed record Output(string Folder, bool Force = false, string? Password = null)
{
    /// <summary>The <c>pkcs11:</c> URI of the token in which new keys are made.</summary>
    public string? Keys { get; init; }

    public string PathOf(string name, string ending)
    {
        CertificateIssuer.CheckName(name);
        return Path.Combine(Folder, name + ending);
    }

    /// <summary>Writes one whole file or none.</summary>
    /// <param name="secret">Only its owner may read it.</param>
    public static void Write(string path, byte[] bytes, bool secret, bool force)
    {
        PkiFile.RequireFree(force, path);
        PkiFile.Write(path, bytes, secret, force);
    }

    /// <summary>The first line of a file, so that the password shows in no process list or shell history.</summary>
    public static string ReadPassword(string path) => ReadSecret(path, "password");

    internal static string ReadSecret(string path, string kind) =>
        PkiFile.Read(path, kind, bytes =>
            Pem.Decode(bytes).Split('\r', '\n')[0] is { Length: > 0 } line
                ? line
                : throw new FormatException("Its first line is empty.")
        );

    // A record would print the password.
    public override string ToString() => Folder;
}
