namespace Sep2.Pki;

/// <summary>Decides in which token a new key is made. A key in a token is never succeeded by one on disk unasked.</summary>
internal sealed class KeyTokens(PkiFolder folder)
{
    /// <summary>The token that an admin has named.</summary>
    public Pkcs11Uri Named(string keys)
    {
        var token = Pkcs11Uri.Parse(keys);
        RefusePinInFolder(token);
        return token == token.Token
            ? token
            : throw new PkiException(
                "--keys names a token, in which each new key gets its own label and id. Leave out object and id."
            );
    }

    /// <param name="predecessors">Key files whose token is taken if the admin has named none.</param>
    /// <returns>Null for a key in a file.</returns>
    public Pkcs11Uri? For(Output output, params string[] predecessors)
    {
        var token = output.Keys is { } keys ? Named(keys) : FirstIn(predecessors);
        return token is not null && output.Password is not null
            ? throw new PkiException(
                $"The key is made in the {token.TokenName}, whose PIN guards it. Leave out the password."
            )
            : token;
    }

    /// <returns>The token of the folder's keys, or null if all are files.</returns>
    public Pkcs11Uri? OfFolder() =>
        Directory.Exists(folder.Location)
            ? FirstIn(Directory.GetFiles(folder.Location, "*.key").Order(StringComparer.Ordinal))
            : null;

    public void RefusePinInFolder(Pkcs11Uri token)
    {
        if (
            token.PinFile.StartsWith(
                Path.GetFullPath(folder.Location) + Path.DirectorySeparatorChar,
                StringComparison.Ordinal
            )
        )
        {
            throw new PkiException(
                $"The PIN file '{token.PinFile}' is in the pki folder, which every backup copies. Keep it elsewhere."
            );
        }
    }

    private static Pkcs11Uri? FirstIn(IEnumerable<string> keyFiles) =>
        keyFiles.Select(KeyReference.InFile).FirstOrDefault(uri => uri is not null)?.Token;
}
