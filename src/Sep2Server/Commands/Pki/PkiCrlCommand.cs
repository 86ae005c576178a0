using System.CommandLine;
using System.Text;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiCrlCommand
{
    public static Command Create()
    {
        var (data, json, ca) = (
            CommonOptions.Data(),
            CommonOptions.Json(),
            new PkiCaOptions("The CA: a certificate file, or one in DIR/pki such as sm-sub-ca. The default is mica.")
        );
        var (target, force) = (
            CommonOptions.Path("--out", "FILE", "The file to write. It is replaced in one step.", required: true),
            CommonOptions.Force("Replace the file.")
        );
        var days = OptionRules.Number(
            "--days",
            "When the next list is due.",
            1,
            CrlPublisher.MaxDays,
            CrlPublisher.DefaultDays
        );
        var der = new Option<bool>("--der")
        {
            Description = "Write DER, as a web server should offer it, and not PEM.",
        };
        var command = new Command("crl", "Sign a CA's revocation list.") { target, days, der, data, force, json }.With(
            ca.All
        );
        command.SetAction(parsed =>
        {
            var (folder, file) = (parsed.ExistingFolder(data), parsed.GetRequiredValue(target));
            var list = new CrlPublisher(folder, AuditSpool.LocalUser).Sign(
                ca.Load(parsed, folder, CrlPublisher.SignerOf(ca.Named(parsed) ?? "mica")),
                parsed.GetValue(days)
            );
            Output.Write(
                file,
                parsed.GetValue(der) ? list.Der : Encoding.ASCII.GetBytes(list.ToPem()),
                secret: false,
                parsed.GetValue(force)
            );
            parsed.Print(
                json,
                new
                {
                    file,
                    list.Issuer,
                    list.Revoked,
                    list.NextUpdate,
                },
                $"Wrote {file}, with {list.Revoked} revoked. The next list is due on {list.NextUpdate:u}."
            );
        });
        return command.WithExamples(
            ("Publish the list for devices, from a daily job", "sep2 pki crl --der --out /var/www/mica.crl --force"),
            ("The list for lab gateways", "sep2 pki crl --ca sm-sub-ca --out sm-sub-ca.crl")
        );
    }
}
