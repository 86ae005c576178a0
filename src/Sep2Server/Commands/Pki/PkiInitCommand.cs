using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiInitCommand
{
    public static Command Create()
    {
        var (data, json) = (CommonOptions.Data(), CommonOptions.Json());
        var hosts = PkiOptions.Hosts("the server's certificates");
        var keys = PkiOptions.Keys();
        var force = CommonOptions.Force("Replace the PKI. No certificate issued so far is trusted afterwards.");
        var command = new Command(
            "init",
            "Create test PKIs for devices, gateways, back-ends and plants. What exists is kept."
        )
        {
            data,
            hosts,
            keys,
            force,
            json,
        };
        command.SetAction(parsed =>
        {
            var folder = new PkiFolder(parsed.GetRequiredValue(data), TimeProvider.System);
            var created = folder.Initialize(parsed.GetValue(hosts), parsed.GetValue(force), parsed.GetValue(keys));
            if (created.Count == 0 && parsed.GetValue(keys) is not null)
            {
                throw new CommandException(
                    "The keys exist, so --keys has no effect. Bring them into the token with 'sep2 pki move-key'."
                );
            }

            if (created.Count == 0 && parsed.GetValue(hosts) is [var host, ..])
            {
                throw new CommandException(
                    $"The server's certificate exists, so --host has no effect. Replace it with 'sep2 pki issue server server --host {host} "
                        + $"--data {parsed.GetValue(data)} --out {folder.Location} --force'."
                );
            }

            if (created.Count > 0)
            {
                folder.Audit.Add(
                    AuditSpool.LocalUser,
                    "pki.initialized",
                    $"created {string.Join(", ", created.Select(Path.GetFileName))}"
                );
            }

            parsed.Print(
                json,
                new { folder = folder.Location, created },
                created
                    .Select(path => $"Created {path}")
                    .DefaultIfEmpty($"The PKI in {folder.Location} is complete. Nothing was changed.")
            );
        });
        return command.WithExamples(
            ("Create the PKI in ./data/pki", "sep2 pki init"),
            (
                "Let clients reach the server under another name",
                "sep2 pki init --data /var/lib/sep2 --host der.example.org"
            ),
            (
                "Keep every key in a hardware security module",
                "sep2 pki init --keys 'pkcs11:token=sep2?module-path=/usr/lib/softhsm/libsofthsm2.so&pin-source=/etc/sep2/pin'"
            )
        );
    }
}
