using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiMoveKeyCommand
{
    public static Command Create()
    {
        var (keys, data, password, json) = (
            PkiOptions.Keys(required: true),
            CommonOptions.Data(),
            PkiOptions.Password(),
            CommonOptions.Json()
        );
        var files = new Argument<string[]>("FILE")
        {
            Description = "A key file. Afterwards it holds the key's URI instead.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command(
            "move-key",
            "Move keys from their files into a PKCS#11 token, from which they cannot be read."
        )
        {
            files,
            keys,
            data,
            password,
            json,
        };
        command.SetAction(parsed =>
        {
            var commands = new IssueCommands(parsed.ExistingFolder(data), AuditSpool.LocalUser);
            var moved = parsed
                .GetRequiredValue(files)
                .Select(file => new
                {
                    file,
                    uri = commands.MoveKey(file, parsed.Secret(password), parsed.GetRequiredValue(keys)),
                })
                .ToList();
            parsed.Print(
                json,
                new { moved },
                moved.Select(key => $"{key.file} now names {key.uri}").Append("Earlier backups still hold these keys.")
            );
        });
        return command.WithExamples(
            (
                "Move the participant's key, without a restart",
                "sep2 pki move-key data/pki/participant.key --keys 'pkcs11:token=sep2?module-path=/usr/lib/softhsm/libsofthsm2.so&pin-source=/etc/sep2/pin'"
            )
        );
    }
}
