using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal sealed class PkiRevokeCommands
{
    private readonly Argument<string?> _file = new("FILE")
    {
        Description = "The certificate. Of a chain, the leaf counts.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string> _lfdi = new("--lfdi")
    {
        HelpName = "HEX",
        Description = "Its LFDI, in place of the file.",
    };
    private readonly Option<RevocationReason> _reason = OptionRules.Choice<RevocationReason>("--reason", "Why.");
    private readonly Option<string> _password = PkiOptions.Password();
    private readonly Option<string> _data = CommonOptions.Data();
    private readonly Option<bool> _json = CommonOptions.Json();
    private Certificate? _leaf;

    public static Command Revoke()
    {
        var own = new PkiRevokeCommands();
        var serial = new Option<string>("--serial")
        {
            HelpName = "HEX",
            Description = "The certificate's serial number, in place of the file.",
        };
        var command = new Command(
            "revoke",
            "Revoke for good. A running server cuts the holder off within five seconds."
        )
        {
            own._file,
            serial,
            own._lfdi,
            own._reason,
            own._password,
            own._data,
            own._json,
        };
        command.SetAction(parsed =>
        {
            var (commands, reason) = (own.Commands(parsed), parsed.GetValue(own._reason));
            var bar = (own.Leaf(parsed), parsed.GetValue(serial), own.GivenLfdi(parsed)) switch
            {
                ({ } certificate, null, null) => commands.Revoke(certificate, reason),
                (null, { } number, null) => commands.Revoke(number, reason),
                (null, null, { } lfdi) => commands.Revoke($"{lfdi}", reason),
                _ => throw new CommandException("Name one certificate: by its file, with --serial or with --lfdi."),
            };
            parsed.Print(
                own._json,
                bar,
                bar.Revoked
                    ? $"Revoked {bar}. To tell others, publish a list with 'sep2 pki crl'."
                    : $"Blocked {bar}. No CA of this folder issued it, so it goes on no CRL."
            );
        });
        return command.WithExamples(
            ("A key has leaked", "sep2 pki revoke certs/ess-1.crt --reason key-compromise"),
            ("Only the label is left", "sep2 pki revoke --lfdi 3e4f-45ab-31ed-fe5b-67e3-43e5-e456-2e31-984e-23e5")
        );
    }

    public static Command Block()
    {
        var own = new PkiRevokeCommands();
        var command = new Command(
            "block",
            "Refuse a certificate or an intermediate CA, whoever issued it, until it is unblocked."
        )
        {
            own._file,
            own._lfdi,
            own._reason,
            own._password,
            own._data,
            own._json,
        };
        command.SetAction(parsed =>
        {
            var (lfdi, reason) = (own.Named(parsed), parsed.GetValue(own._reason));
            var bar = own.Leaf(parsed) is { } certificate
                ? own.Commands(parsed).Block(certificate, reason)
                : own.Commands(parsed).Block(lfdi, reason);
            parsed.Print(own._json, bar, $"{(bar.Revoked ? "It is revoked already:" : "Blocked")} {bar}.");
        });
        return command.WithExamples(("Shut out a manufacturer's device", "sep2 pki block inverter.crt"));
    }

    public static Command Unblock()
    {
        var own = new PkiRevokeCommands();
        var command = new Command("unblock", "Lift a block.")
        {
            own._file,
            own._lfdi,
            own._password,
            own._data,
            own._json,
        };
        command.SetAction(parsed =>
        {
            var bar = own.Commands(parsed).Unblock(own.Named(parsed));
            parsed.Print(own._json, bar, $"Unblocked {bar}.");
        });
        return command.WithExamples(("Let it in again", "sep2 pki unblock inverter.crt"));
    }

    public static Command Revoked()
    {
        var own = new PkiRevokeCommands();
        var command = new Command("revoked", "List what is revoked or blocked.") { own._data, own._json };
        command.SetAction(parsed =>
        {
            var items = BarList.Load(parsed.ExistingFolder(own._data)).All;
            parsed.Print(
                own._json,
                new { items },
                items is []
                    ? ["Nothing is revoked or blocked."]
                    : CommandResults.Columns(
                        items.Select(bar =>
                            new[] { $"{bar.Time:u}", bar.Revoked ? "revoked" : "blocked", $"{bar.Reason}", $"{bar}" }
                        )
                    )
            );
        });
        return command.WithExamples(("Who is shut out", "sep2 pki revoked"));
    }

    private RevocationCommands Commands(ParseResult parsed) => new(parsed.ExistingFolder(_data), AuditSpool.LocalUser);

    // Read once, since the file or its password may be a pipe.
    private Certificate? Leaf(ParseResult parsed) =>
        _leaf ??= parsed.GetValue(_file) is { } path ? Certificate.Load(path, parsed.Secret(_password))[0] : null;

    private Lfdi Named(ParseResult parsed) =>
        (Leaf(parsed), GivenLfdi(parsed)) switch
        {
            ({ } certificate, null) => certificate.Lfdi,
            (null, { } lfdi) => lfdi,
            _ => throw new CommandException("Name one certificate: by its file, or with --lfdi."),
        };

    private Lfdi? GivenLfdi(ParseResult parsed) => parsed.Parsed(_lfdi, Lfdi.Parse);
}
