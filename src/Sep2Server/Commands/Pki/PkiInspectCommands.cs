using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiInspectCommands
{
    public static Command Inspect()
    {
        var (file, password, json) = (PkiOptions.File(), PkiOptions.Password(), CommonOptions.Json());
        var command = new Command("inspect", "Show what each certificate in a file says, the leaf first.")
        {
            file,
            password,
            json,
        };
        command.SetAction(parsed =>
        {
            var items = Certificate
                .Load(parsed.GetRequiredValue(file), parsed.Secret(password))
                .Select(CertificateDetails.Of)
                .ToList();
            parsed.Print(
                json,
                new { items },
                CommandResults.Columns(items.SelectMany(details => Rows(details).Prepend(["", ""])).Skip(1))
            );
        });
        return command.WithExamples(("What a manufacturer has sent", "sep2 pki inspect inverter.p7b"));
    }

    public static Command Lint()
    {
        var (file, data, password, json) = (
            PkiOptions.File(),
            CommonOptions.Data(),
            PkiOptions.Password(),
            CommonOptions.Json()
        );
        var profile = new Option<string>("--profile")
        {
            HelpName = "PROFILE",
            Description = "The default is the one that fits best.",
        };
        var command = new Command(
            "lint",
            "Hold a certificate against a profile, rule by rule. Exits with 1 for an error, and 0 for warnings alone."
        )
        {
            file,
            profile,
            data,
            password,
            json,
        };
        command.SetAction(parsed =>
        {
            var (leaf, folder) = (
                Certificate.Load(parsed.GetRequiredValue(file), parsed.Secret(password))[0],
                parsed.Folder(data)
            );
            var report = parsed.GetValue(profile) is { } named
                ? Linter.Lint(leaf, folder.Profile(named))
                : Linter.Lint(leaf, folder.Profiles());
            parsed.Print(
                json,
                report,
                CommandResults
                    .Columns(
                        report.Rules.Select(rule =>
                            new[]
                            {
                                $"{rule.Result}".ToLowerInvariant(),
                                rule.Rule,
                                rule.Result == LintResult.Pass
                                    ? rule.Found
                                    : $"{rule.Found}; expected: {rule.Expected}",
                            }
                        )
                    )
                    .Append($"It {(report.Passed ? "keeps" : "breaks")} the profile '{report.Profile}'.")
            );
            return report.Passed ? 0 : 1;
        });
        return command.WithExamples(("Check a sample before a delivery", "sep2 pki lint sample.crt --profile device"));
    }

    public static Command Verify()
    {
        var (data, password, json) = (CommonOptions.Data(), PkiOptions.Password(), CommonOptions.Json());
        var files = new Argument<string[]>("FILE")
        {
            Description = "The certificate, and then any files of intermediates.",
            Arity = ArgumentArity.OneOrMore,
        };
        var store = new Option<string>("--store")
        {
            HelpName = string.Join('|', TrustPurpose.All),
            Description = "Judge it as a peer of this kind. The default is the store that knows its issuer.",
        };
        var trust = new Option<string[]>("--trust")
        {
            HelpName = "FILE",
            Description = "Roots and intermediates in place of the data directory's. Repeatable.",
        };
        var command = new Command("verify", "Judge a chain as the server would. Exits with 1 if it is refused.")
        {
            files,
            store,
            trust,
            data,
            password,
            json,
        };
        command.SetAction(parsed =>
        {
            var (secret, given) = (
                parsed.Secret(password),
                parsed.GetValue(trust) is [_, ..] roots
                    ? TrustStore.Load(roots, BarList.Load(parsed.Folder(data)))
                    : null
            );
            var result = Verifier.Verify(
                [.. parsed.GetRequiredValue(files).SelectMany(file => Certificate.Load(file, secret))],
                parsed.GetValue(store) is { } name ? TrustPurpose.Named(name) : null,
                purpose => given ?? parsed.ExistingFolder(data).Trust.Load(purpose),
                TimeProvider.System
            );
            parsed.Print(
                json,
                result,
                !result.Trusted ? $"Refused for {result.Store}: {result.Cause}."
                    : result.AsPeer ? $"Trusted for {result.Store}."
                    : $"Its chain is good, by the store for {result.Store}. It is not for a peer of the server."
            );
            return result.Trusted ? 0 : 1;
        });
        return command.WithExamples(
            ("Would the server let this device in?", "sep2 pki verify inverter.crt --store devices"),
            (
                "Try a manufacturer's root before trusting it",
                "sep2 pki verify inverter.crt mica.crt --trust maker-root.crt"
            )
        );
    }

    private static IEnumerable<string[]> Rows(CertificateDetails details)
    {
        (string Name, object? Value)[] rows =
        [
            ("Subject", details.Subject ?? "empty"),
            ("Issuer", details.Issuer),
            ("Serial number", details.SerialNumber),
            ("LFDI", details.Lfdi),
            ("SFDI", details.Sfdi),
            ("Device type", details.DeviceTypes),
            ("Hardware type", details.HardwareType),
            ("Hardware serial", details.HardwareSerialNumber),
            (
                "SM-PKI role",
                details.SmPkiRole is { } role ? $"{role}, for {details.SmPkiPurpose}".ToLowerInvariant() : null
            ),
            ("Gateway", details.Gateway),
            ("Policies", details.Policies),
            ("Hosts", details.Hosts),
            ("Valid", $"{details.NotBefore:u} to {details.NotAfter:u}"),
            ("Key", details.Key),
            (
                "CA",
                !details.IsCa ? null
                : details.PathLength is { } length ? $"yes, with up to {length} CAs below it"
                : "yes"
            ),
            ("Key usage", details.KeyUsage),
            ("Extended usage", details.ExtendedKeyUsage),
            ("SHA-256", details.Fingerprint),
        ];
        return rows.Where(row => row.Value is not null)
            .Select(row =>
                new[] { row.Name, row.Value is IEnumerable<string> list ? string.Join(", ", list) : $"{row.Value}" }
            );
    }
}
