using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>The three ways to one certificate: with a new key, on a request, and as a successor.</summary>
internal sealed class PkiIssueCommand
{
    private readonly Option<string> _out = CommonOptions.Path(
        "--out",
        "OUT",
        "The folder for NAME.crt and NAME.key.",
        required: true
    );
    private readonly Option<string> _data = CommonOptions.Data();
    private readonly Option<string> _password = PkiOptions.OutPassword();
    private readonly Option<string> _keys = PkiOptions.Keys();
    private readonly Option<string[]> _hosts = PkiOptions.Hosts("a profile that has host names");
    private readonly Option<bool> _force = CommonOptions.Force("Replace the files.");
    private readonly Option<bool> _json = CommonOptions.Json();
    private readonly PkiCaOptions _ca = new();

    private Option[] Common => [_out, _data, .. _ca.All, _force, _json];

    public static Command Create()
    {
        var (own, profile, name) = (new PkiIssueCommand(), PkiOptions.Profile(), PkiOptions.Name());
        var command = new Command("issue", "Issue a certificate and its key.")
        {
            profile,
            name,
            own._hosts,
            own._password,
            own._keys,
        }.With(own.Common);
        command.SetAction(parsed =>
        {
            var (folder, output, named) = (parsed.Folder(own._data), own.Output(parsed), parsed.GetRequiredValue(name));
            var credential = Commands(folder)
                .Issue(
                    own._ca.For(parsed, folder, parsed.GetRequiredValue(profile)),
                    named,
                    parsed.GetValue(own._hosts),
                    output
                );
            own.Print(parsed, credential.Certificate, output.PathOf(named, ".crt"), output.PathOf(named, ".key"));
        });
        return command.WithExamples(
            ("A certificate for an inverter", "sep2 pki issue device ess-1 --out certs"),
            ("The WAN certificate of a lab gateway", "sep2 pki issue gateway ETST0000000001 --out lab"),
            (
                "Give the server another name, without a restart",
                "sep2 pki issue server server --host der.example.org --out data/pki --force"
            ),
            (
                "An issuing CA under a root whose key is offline",
                "sep2 pki issue mica line-1 --ca /media/usb/root.crt --ca-password-file /media/usb/password --out cas"
            )
        );
    }

    public static Command Sign()
    {
        var (own, profile, name) = (new PkiIssueCommand(), PkiOptions.Profile(), PkiOptions.Name());
        var request = new Argument<string>("REQUEST")
        {
            Description = "A PKCS#10 file. Only its key is used: the profile decides the subject and the extensions.",
        };
        var command = new Command("sign", "Issue a certificate for a key that stays with its owner.")
        {
            profile,
            name,
            request,
            own._hosts,
        }.With(own.Common);
        command.SetAction(parsed =>
        {
            var (folder, output, named) = (
                parsed.Folder(own._data),
                new Output(parsed.GetRequiredValue(own._out), parsed.GetValue(own._force)),
                parsed.GetRequiredValue(name)
            );
            var chain = Commands(folder)
                .Sign(
                    own._ca.For(parsed, folder, parsed.GetRequiredValue(profile)),
                    named,
                    parsed.GetValue(own._hosts),
                    SigningRequest.Load(parsed.GetRequiredValue(request)),
                    output
                );
            own.Print(parsed, chain[0], output.PathOf(named, ".crt"), null);
        });
        return command.WithExamples(
            ("Sign what an inverter has sent", "sep2 pki sign device ess-1 ess-1.csr --out certs")
        );
    }

    public static Command Renew()
    {
        var (own, file, password) = (new PkiIssueCommand(), PkiOptions.File(), PkiOptions.Password());
        var command = new Command(
            "renew",
            "Issue a successor with the same names. It has a new key, and so a new LFDI."
        )
        {
            file,
            password,
            own._password,
            own._keys,
        }.With(own.Common);
        command.SetAction(parsed =>
        {
            var (folder, output) = (parsed.ExistingFolder(own._data), own.Output(parsed));
            var old = folder.IssuanceLog.Find(
                $"{Certificate.Load(parsed.GetRequiredValue(file), parsed.Secret(password))[0].Lfdi}"
            )
                ?? throw new CommandException(
                    $"'{parsed.GetValue(file)}' was not issued from '{folder.Location}'. Ask its issuer, or use 'sep2 pki issue'."
                );
            var credential = Commands(folder).Renew(own._ca.For(parsed, folder, old.Profile), old, output);
            var note =
                credential.Certificate.CommonName is not null && old.Profile != "plant"
                    ? "Whoever pins the old certificate needs the new one."
                : old.Profile == "server" ? "Clients that know the server by its LFDI need the new one."
                : $"A registered device is refused with it until it is moved: PUT /api/v1/devices/ID/certificate with {{\"lfdi\": \"{credential.Certificate.Lfdi}\"}}.";
            own.Print(
                parsed,
                credential.Certificate,
                output.PathOf(old.Name, ".crt"),
                output.PathOf(old.Name, ".key"),
                $"The LFDI has changed from {old.Lfdi}. {note} The old certificate stays valid until it is revoked."
            );
        });
        return command.WithExamples(
            ("Renew a device's certificate", "sep2 pki renew certs/ess-1.crt --out renewed"),
            (
                "Renew what the server shows to gateways, without a restart",
                "sep2 pki renew data/pki/participant.crt --out data/pki --force"
            )
        );
    }

    private static IssueCommands Commands(PkiFolder folder) => new(folder, AuditSpool.LocalUser);

    private Output Output(ParseResult parsed) =>
        new(parsed.GetRequiredValue(_out), parsed.GetValue(_force), parsed.Secret(_password))
        {
            Keys = parsed.GetValue(_keys),
        };

    private void Print(ParseResult parsed, Certificate issued, string certificate, string? key, string? note = null)
    {
        var (lfdi, sfdi, serialNumber) = ($"{issued.Lfdi}", $"{issued.Lfdi.Sfdi}", issued.SerialNumber);
        string?[] lines =
        [
            $"Certificate  {certificate}",
            key is null ? null : $"Key          {key}",
            $"Serial       {serialNumber}",
            $"LFDI         {lfdi}",
            $"SFDI         {sfdi}",
            note,
        ];
        parsed.Print(
            _json,
            new
            {
                certificate,
                key,
                serialNumber,
                lfdi,
                sfdi,
                note,
            },
            lines.OfType<string>()
        );
    }
}
