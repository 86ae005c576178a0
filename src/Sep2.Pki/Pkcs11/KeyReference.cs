namespace Sep2.Pki;

/// <summary>
/// Wherever a key file is named, a <c>pkcs11:</c> URI may stand instead. A key file may also hold such a URI as its only
/// line, which keeps the names of the <c>pki</c> folder the same wherever its keys are.
/// </summary>
public static class KeyReference
{
    /// <summary>Whether a token has refused a PIN from this process. Starting it again would bring that token nearer to its lock.</summary>
    public static bool WasPinRefused => Pkcs11Login.HasSpentATry;

    public static bool IsUri(string keyPath) => Pkcs11Uri.IsOne(keyPath);

    /// <summary>Whether the setting, or the file that it names, is a URI.</summary>
    public static bool NamesToken(string keyPath) => IsUri(keyPath) || InFile(keyPath) is not null;

    /// <returns>Null if there is no such file, or it holds the key itself.</returns>
    internal static Pkcs11Uri? InFile(string path) => File.Exists(path) ? PkiFile.Read(path, "key", In) : null;

    internal static Pkcs11Uri? In(byte[] content) =>
        System.Text.Encoding.UTF8.GetString(content).Trim('\uFEFF', ' ', '\r', '\n') is var text && IsUri(text)
            ? Pkcs11Uri.Parse(text)
            : null;
}
