using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiBatchCommand
{
    public static Command Create()
    {
        var (profile, data, password, json, ca) = (
            PkiOptions.Profile(),
            CommonOptions.Data(),
            PkiOptions.OutPassword(),
            CommonOptions.Json(),
            new PkiCaOptions()
        );
        var list = new Argument<string>("CSV")
        {
            Description = "A row for each device, with a column id, serial or both. A column pin is optional.",
        };
        var output = CommonOptions.Path(
            "--out",
            "OUT",
            "The folder for ID.crt, ID.key and manifest.csv.",
            required: true
        );
        var command = new Command("batch", "Issue a certificate for each row of a list. Run it again to resume it.")
        {
            profile,
            list,
            output,
            data,
            password,
            json,
        }.With(ca.All);
        command.SetAction(
            (parsed, stop) =>
            {
                var (folder, rows) = (
                    parsed.Folder(data),
                    BatchList.Load(parsed.GetRequiredValue(list), parsed.InvocationConfiguration.Error.WriteLine)
                );
                var batch = new CertificateBatch(
                    folder,
                    AuditSpool.LocalUser,
                    ca.For(parsed, folder, parsed.GetRequiredValue(profile)),
                    new(parsed.GetRequiredValue(output), Password: parsed.Secret(password))
                );
                return Task.Run(() => Run(parsed, json, batch, rows, stop), CancellationToken.None);
            }
        );
        return command.WithExamples(
            (
                "Certificates for a delivery of inverters, and a manifest to import",
                "sep2 pki batch device inverters.csv --out delivery-7"
            )
        );
    }

    private static void Run(
        ParseResult parsed,
        Option<bool> json,
        CertificateBatch batch,
        IReadOnlyList<BatchRow> rows,
        CancellationToken stop
    )
    {
        try
        {
            var (progress, inPlace) = (parsed.InvocationConfiguration.Error, !Console.IsErrorRedirected);
            var result = batch.Run(
                rows,
                done =>
                    progress.Write(
                        $"{done} of {rows.Count}{(inPlace && done < rows.Count ? "\r" : Environment.NewLine)}"
                    ),
                stop
            );
            parsed.Print(
                json,
                result,
                $"Issued {result.Issued}, and kept {result.Kept} of an earlier run.",
                $"Manifest  {result.Manifest}"
            );
        }
        catch (OperationCanceledException)
        {
            throw new CommandException("The batch was interrupted. Run the same command again to resume it.");
        }
    }
}
