using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>What the <c>pki</c> commands have in common.</summary>
internal static class PkiOptions
{
    public static Argument<string> File() =>
        new("FILE") { Description = "A certificate or chain: PEM, DER, PKCS#7 or PKCS#12." };

    public static Argument<string> Profile() =>
        new("PROFILE")
        {
            Description =
                "What the certificate is for, such as device, server or gateway. 'sep2 pki profile' lists them.",
        };

    public static Argument<string> Name() =>
        new("NAME") { Description = "Names the files, and becomes the common name or the hardware serial number." };

    public static Option<string> Password() =>
        CommonOptions.Path("--password-file", "FILE", "Its first line opens a PKCS#12 file or an encrypted key.");

    public static Option<string> OutPassword() =>
        CommonOptions.Path("--out-password-file", "FILE", "Its first line encrypts the key that is written.");

    public static Option<string> Keys(bool required = false) =>
        CommonOptions.Path(
            "--keys",
            "URI",
            "The PKCS#11 token that keeps the keys, as pkcs11:token=LABEL?module-path=LIBRARY&pin-source=FILE.",
            required
        );

    public static Option<string[]> Hosts(string whose) =>
        new("--host")
        {
            HelpName = "NAME",
            Description =
                $"A DNS name or IP address for {whose}, besides localhost, 127.0.0.1, ::1 and this machine's name. Repeatable.",
        };

    public static string? Secret(this ParseResult parsed, Option<string> file) =>
        parsed.GetValue(file) is { } path ? Output.ReadPassword(path) : null;

    public static PkiFolder Folder(this ParseResult parsed, Option<string> data) =>
        new(parsed.GetRequiredValue(data), TimeProvider.System);

    /// <summary>For commands that only read, where a mistyped directory would look like an empty one.</summary>
    public static PkiFolder ExistingFolder(this ParseResult parsed, Option<string> data)
    {
        var folder = parsed.Folder(data);
        folder.RequireExisting();
        return folder;
    }
}
