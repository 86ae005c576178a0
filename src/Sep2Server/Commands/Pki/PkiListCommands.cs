using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiListCommands
{
    // 1 and 2 are taken by a command that failed or was not understood.
    private const int SomeExpireSoon = 3;
    private const int SomeHaveExpired = 4;

    public static Command List()
    {
        var (data, json) = (CommonOptions.Data(), CommonOptions.Json());
        var search = new Argument<string?>("SEARCH")
        {
            Description = "A part of a name, or at least 6 digits of a serial number, LFDI or SFDI.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var profile = new Option<string>("--profile") { HelpName = "PROFILE", Description = "Only this profile." };
        var command = new Command("list", "List and search what was issued.") { search, profile, data, json };
        command.SetAction(parsed =>
        {
            var folder = parsed.ExistingFolder(data);
            var (bars, now) = (BarList.Load(folder), TimeProvider.System.GetUtcNow());
            var voidCas = new VoidCas(folder, purpose => folder.Trust.Load(purpose));
            var items = folder
                .IssuanceLog.Search(parsed.GetValue(search), parsed.GetValue(profile))
                .Select(entry => IssuedCertificate.Of(entry, bars, voidCas, now))
                .ToList();
            parsed.Print(
                json,
                new { items },
                items is []
                    ? ["No certificate matches."]
                    : CommandResults.Columns([
                        ["NAME", "PROFILE", "STATUS", "UNTIL", "SERIAL NUMBER", "LFDI"],
                        .. items.Select(item =>
                            new[]
                            {
                                item.Name,
                                item.Profile,
                                item.Status,
                                $"{item.NotAfter:yyyy-MM-dd}",
                                item.SerialNumber,
                                item.Lfdi,
                            }
                        ),
                    ])
            );
        });
        return command.WithExamples(
            ("Find a certificate by a part of its LFDI", "sep2 pki list 3e4f-45ab"),
            ("Every gateway", "sep2 pki list --profile gateway")
        );
    }

    public static Command Expiring()
    {
        var (data, password, json) = (CommonOptions.Data(), PkiOptions.Password(), CommonOptions.Json());
        var files = new Argument<string[]>("FILE")
        {
            Description = "The default is the server's own certificates, its trust stores and what it has issued.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var days = OptionRules.Number("--days", "How far to look ahead.", 0, Expiry.MaxDays, Expiry.DefaultDays);
        var command = new Command(
            "expiring",
            $"List what expires soon. Exits with 0 for nothing, {SomeExpireSoon} if something will, and {SomeHaveExpired} if something has."
        )
        {
            files,
            days,
            data,
            password,
            json,
        };
        command.SetAction(parsed =>
        {
            var (now, secret) = (TimeProvider.System.GetUtcNow(), parsed.Secret(password));
            var items = Expiry.Within(
                parsed.GetValue(days),
                parsed.GetValue(files) is [_, ..] given
                    ? given.SelectMany(file =>
                        Certificate.Load(file, secret).Select(certificate => Expiry.Of(certificate, file, now))
                    )
                    : Expiry.In(parsed.ExistingFolder(data), purpose => parsed.Folder(data).Trust.Load(purpose))
            );
            parsed.Print(
                json,
                new { items },
                items is []
                    ? [$"Nothing expires within {parsed.GetValue(days)} days."]
                    : CommandResults.Columns(
                        items.Select(item =>
                            new[]
                            {
                                $"{item.NotAfter:u}",
                                item.DaysLeft < 0 ? "expired" : $"in {item.DaysLeft} days",
                                item.Name,
                                item.Source,
                            }
                        )
                    )
            );
            return items is [] ? 0
                : items[0].DaysLeft < 0 ? SomeHaveExpired
                : SomeExpireSoon;
        });
        return command.WithExamples(
            ("For a daily check", "sep2 pki expiring --days 60 --data /var/lib/sep2"),
            ("Files from elsewhere", "sep2 pki expiring certs/*.crt")
        );
    }

    public static Command Profile()
    {
        var (data, json) = (CommonOptions.Data(), CommonOptions.Json());
        var name = new Argument<string?>("PROFILE")
        {
            Description = "Print this one. A file of that name in DIR/pki/profiles replaces it.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command("profile", "List the profiles, or print one to edit.") { name, data, json };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(name) is { } one)
            {
                parsed.InvocationConfiguration.Output.Write(parsed.Folder(data).Profile(one).Json);
                return;
            }

            var items = parsed
                .Folder(data)
                .Profiles()
                .Select(profile => new { profile.Name, profile.Description })
                .ToList();
            parsed.Print(
                json,
                new { items },
                CommandResults.Columns(items.Select(item => new[] { item.Name, item.Description }))
            );
        });
        return command.WithExamples(("Start a profile of your own", "sep2 pki profile device > device.json"));
    }
}
