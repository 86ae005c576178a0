using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiIdCommand
{
    public static Command Create()
    {
        var file = PkiOptions.File();
        var (password, json) = (PkiOptions.Password(), CommonOptions.Json());
        var command = new Command("id", "Print a certificate's LFDI and SFDI.") { file, password, json };
        command.SetAction(parsed =>
        {
            var lfdi = Certificate.Load(parsed.GetRequiredValue(file), parsed.Secret(password))[0].Lfdi;
            parsed.Print(
                json,
                new { lfdi = lfdi.ToString(), sfdi = lfdi.Sfdi.ToString() },
                $"LFDI  {lfdi}",
                $"SFDI  {lfdi.Sfdi}"
            );
        });
        return command.WithExamples(
            ("Read the identifiers", "sep2 pki id certs/ess-1.crt"),
            ("Take the LFDI into a script", "sep2 pki id certs/ess-1.crt --json | jq -r .lfdi")
        );
    }
}
