using System.CommandLine;
using System.Text;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>Files for and from others: a request for an outside CA, its answer, and other formats.</summary>
internal static class PkiFileCommands
{
    private enum Format
    {
        Pem,
        Der,
        Pkcs12,
    }

    public static Command Request()
    {
        var (profile, name, data, password, json) = (
            PkiOptions.Profile(),
            PkiOptions.Name(),
            CommonOptions.Data(),
            PkiOptions.OutPassword(),
            CommonOptions.Json()
        );
        var (hosts, force) = (
            PkiOptions.Hosts("a profile that has host names"),
            CommonOptions.Force("Replace the files.")
        );
        var folder = CommonOptions.Path("--out", "OUT", "The folder for NAME.csr and NAME.key.", required: true);
        var keys = PkiOptions.Keys();
        var command = new Command("request", "Make a key, and a request for an outside CA.")
        {
            profile,
            name,
            folder,
            data,
            hosts,
            password,
            keys,
            force,
            json,
        };
        command.SetAction(parsed =>
        {
            var (named, output) = (
                parsed.GetRequiredValue(name),
                new Output(parsed.GetRequiredValue(folder), parsed.GetValue(force), parsed.Secret(password))
                {
                    Keys = parsed.GetValue(keys),
                }
            );
            new IssueCommands(parsed.Folder(data), AuditSpool.LocalUser).Request(
                parsed.GetRequiredValue(profile),
                named,
                parsed.GetValue(hosts),
                output
            );
            var (request, key) = (output.PathOf(named, ".csr"), output.PathOf(named, ".key"));
            parsed.Print(
                json,
                new { request, key },
                $"Request  {request}",
                $"Key      {key}",
                "Send the request alone, and give the answer to 'sep2 pki import'."
            );
        });
        return command.WithExamples(
            (
                "Ask an outside CA for the server's certificate",
                "sep2 pki request server server --host der.example.org --out pending"
            )
        );
    }

    public static Command Import()
    {
        var (data, password, outPassword, json) = (
            CommonOptions.Data(),
            PkiOptions.Password(),
            PkiOptions.OutPassword(),
            CommonOptions.Json()
        );
        var name = new Argument<string>("NAME") { Description = "Names the files." };
        var files = new Argument<string[]>("FILE")
        {
            Description = "The certificate and its intermediates, in any order and form.",
            Arity = ArgumentArity.OneOrMore,
        };
        var folder = CommonOptions.Path("--out", "OUT", "The folder for NAME.crt and NAME.key.", required: true);
        var (key, force) = (
            CommonOptions.Path("--key", "FILE", "The key, or a PKCS#12 file with it. The default is OUT/NAME.key."),
            CommonOptions.Force("Replace the files.")
        );
        var command = new Command("import", "Check a CA's answer against its key, and write the pair.")
        {
            name,
            files,
            folder,
            key,
            data,
            password,
            outPassword,
            force,
            json,
        };
        command.SetAction(parsed =>
        {
            var (named, secret, output) = (
                parsed.GetRequiredValue(name),
                parsed.Secret(password),
                new Output(parsed.GetRequiredValue(folder), parsed.GetValue(force), parsed.Secret(outPassword))
            );
            var credential = new IssueCommands(parsed.Folder(data), AuditSpool.LocalUser).Import(
                named,
                parsed.GetRequiredValue(files).SelectMany(file => Certificate.Load(file, secret)),
                parsed.GetValue(key) ?? output.PathOf(named, ".key"),
                secret,
                output
            );
            var (certificate, lfdi) = (output.PathOf(named, ".crt"), credential.Certificate.Lfdi);
            parsed.Print(
                json,
                new
                {
                    certificate,
                    key = output.PathOf(named, ".key"),
                    lfdi = $"{lfdi}",
                    sfdi = $"{lfdi.Sfdi}",
                },
                $"Certificate    {certificate}",
                $"Intermediates  {credential.Chain.Count - 1}",
                $"Key            {output.PathOf(named, ".key")}",
                $"LFDI           {lfdi}"
            );
        });
        return command.WithExamples(
            (
                "Put the answer in force as the server's certificate",
                "sep2 pki import server answer.p7b --key pending/server.key --out data/pki --force"
            ),
            (
                "Unpack a PKCS#12 file",
                "sep2 pki import ess-1 ess-1.p12 --key ess-1.p12 --password-file password --out certs"
            )
        );
    }

    public static Command Export()
    {
        var (file, data, password, outPassword, json) = (
            PkiOptions.File(),
            CommonOptions.Data(),
            PkiOptions.Password(),
            PkiOptions.OutPassword(),
            CommonOptions.Json()
        );
        var format = OptionRules.Choice<Format>(
            "--format",
            "PEM has the chain, and the key if --key is given. DER has the leaf alone. PKCS#12 has the chain and the key."
        );
        var (target, force) = (
            CommonOptions.Path("--out", "FILE", "The file to write.", required: true),
            CommonOptions.Force("Replace the file.")
        );
        var key = CommonOptions.Path(
            "--key",
            "FILE",
            "The key. For PKCS#12, the default is the one beside the certificate."
        );
        format.Required = true;
        var command = new Command("export", "Write a certificate as PEM, DER or PKCS#12.")
        {
            file,
            format,
            target,
            key,
            password,
            outPassword,
            data,
            force,
            json,
        };
        command.SetAction(parsed =>
        {
            var (path, secret, outSecret, written) = (
                parsed.GetRequiredValue(file),
                parsed.Secret(password),
                parsed.Secret(outPassword),
                parsed.GetRequiredValue(target)
            );
            var keyPath = parsed.GetValue(key)
                ?? (parsed.GetValue(format) == Format.Pkcs12 ? Credential.KeyPathOf(path) : null);
            var (chain, credential) = (
                Certificate.Load(path, secret),
                keyPath is null ? null : Credential.Load(path, keyPath, secret)
            );
            var bytes = (parsed.GetValue(format), credential, outSecret) switch
            {
                (Format.Der, null, null) => chain[0].Der.ToArray(),
                (Format.Der, _, _) => throw new CommandException(
                    "DER holds the certificate alone. For the key too, choose pem or pkcs12."
                ),
                (Format.Pem, null, not null) => throw new CommandException(
                    "There is no key to encrypt. Name it with --key."
                ),
                (Format.Pem, _, _) => Encoding.ASCII.GetBytes(Containers.ToPem(chain) + credential?.KeyPem(outSecret)),
                _ => credential!.ToPkcs12(
                    outSecret
                        ?? throw new CommandException("PKCS#12 needs a password. Give it with --out-password-file.")
                ),
            };
            Output.Write(written, bytes, secret: credential is not null, parsed.GetValue(force));
            if (parsed.Folder(data) is var folder && Directory.Exists(folder.Location))
            {
                folder.Audit.Add(
                    AuditSpool.LocalUser,
                    "pki.exported",
                    $"LFDI {chain[0].Lfdi}, {(credential is null ? "without" : "with")} its key"
                );
            }

            parsed.Print(
                json,
                new { file = written, hasKey = credential is not null },
                $"Wrote {written}, {(credential is null ? "without" : "with")} the key."
            );
        });
        return command.WithExamples(
            (
                "One file for a device's web page",
                "sep2 pki export certs/ess-1.crt --format pkcs12 --out-password-file password --out ess-1.p12"
            ),
            ("The root for a small controller", "sep2 pki export data/pki/serca.crt --format der --out serca.der")
        );
    }
}
