using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>Chooses who signs: one of the folder's CAs, or any other.</summary>
internal sealed class PkiCaOptions(
    string description = "The CA: a certificate file, or one in DIR/pki such as serca. The default is the profile's."
)
{
    private readonly Option<string> _ca = CommonOptions.Path("--ca", "CA", description);
    private readonly Option<string> _key = CommonOptions.Path(
        "--ca-key",
        "FILE",
        "The CA's key, if it is not beside its certificate."
    );
    private readonly Option<string> _password = CommonOptions.Path(
        "--ca-password-file",
        "FILE",
        "Its first line opens the CA's key."
    );

    public Option[] All => [_ca, _key, _password];

    public string? Named(ParseResult parsed) => parsed.GetValue(_ca);

    public Issuance For(ParseResult parsed, PkiFolder folder, string profile) =>
        Named(parsed) is { } ca
            ? new(folder, profile, Load(parsed, folder, ca))
            : new(folder, profile, null, parsed.Secret(_password), parsed.GetValue(_key));

    public Credential Load(ParseResult parsed, PkiFolder folder, string ca) =>
        !folder.Present.Contains(ca) && (File.Exists(ca) || Path.HasExtension(ca))
            ? Credential.Load(ca, parsed.GetValue(_key) ?? Credential.KeyPathOf(ca), parsed.Secret(_password))
            : folder.LoadCa(ca, parsed.Secret(_password), parsed.GetValue(_key));
}
