using System.CommandLine;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class PkiTrustCommand
{
    public static Command Create() =>
        new("trust", "Change whom the server trusts. A running server follows within seconds.")
        {
            Add(),
            List(),
            Remove(),
        };

    private static Argument<string> Store() =>
        new("STORE") { Description = $"One of {string.Join(", ", TrustPurpose.All)}." };

    // An intermediate stays listed when its root has gone, and vouches for nobody then.
    private static string StandingOf(Certificate ca, TrustStore store) =>
        !Verifier.Verify([ca], null, _ => store, TimeProvider.System).Trusted ? "void"
        : store.IsRoot(ca) ? "root"
        : "intermediate";

    private static Command Add()
    {
        var (store, data, password, json) = (
            Store(),
            CommonOptions.Data(),
            PkiOptions.Password(),
            CommonOptions.Json()
        );
        var files = new Argument<string[]>("FILE")
        {
            Description = "Roots and intermediates, in any order and form.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command = new Command("add", "Trust CAs for one purpose.") { store, files, data, password, json };
        command.SetAction(parsed =>
        {
            var (purpose, secret) = (TrustPurpose.Named(parsed.GetRequiredValue(store)), parsed.Secret(password));
            var added = parsed
                .Folder(data)
                .Trust.Add(
                    AuditSpool.LocalUser,
                    purpose,
                    parsed.GetRequiredValue(files).SelectMany(file => Certificate.Load(file, secret))
                );
            parsed.Print(
                json,
                new { items = added.Select(CertificateDetails.Of) },
                added
                    .Select(ca => $"Trusted {ca} for {purpose}, SHA-256 {ca.Fingerprint}")
                    .DefaultIfEmpty("They were trusted already. Nothing was changed.")
            );
        });
        return command.WithExamples(
            ("Trust a manufacturer", "sep2 pki trust add devices maker-root.crt maker-mica.crt")
        );
    }

    private static Command List()
    {
        var (store, data, json) = (Store(), CommonOptions.Data(), CommonOptions.Json());
        store.Arity = ArgumentArity.ZeroOrOne;
        var command = new Command("list", "List one store, or all. Files that the settings name are not shown.")
        {
            store,
            data,
            json,
        };
        command.SetAction(parsed =>
        {
            var folder = parsed.ExistingFolder(data);
            var items = (parsed.GetValue(store) is { } name ? [TrustPurpose.Named(name)] : TrustPurpose.All)
                .Select(purpose => (purpose.Name, Store: folder.Trust.Load(purpose)))
                .SelectMany(each =>
                    each.Store.Certificates.Select(ca => new
                    {
                        Store = each.Name,
                        Name = ca.CommonName,
                        Standing = StandingOf(ca, each.Store),
                        ca.NotAfter,
                        ca.Fingerprint,
                    })
                )
                .ToList();
            parsed.Print(
                json,
                new { items },
                items is []
                    ? ["Nobody is trusted."]
                    : CommandResults.Columns(
                        items.Select(item =>
                            new[]
                            {
                                item.Store,
                                item.Standing,
                                item.Name ?? "",
                                $"{item.NotAfter:yyyy-MM-dd}",
                                item.Fingerprint,
                            }
                        )
                    )
            );
        });
        return command.WithExamples(("Who may vouch for a device", "sep2 pki trust list devices"));
    }

    private static Command Remove()
    {
        var (store, data, json) = (Store(), CommonOptions.Data(), CommonOptions.Json());
        var which = new Argument<string>("CA")
        {
            Description = "Its file, its common name, or the start of its fingerprint.",
        };
        var command = new Command("remove", "Stop trusting a CA, and cut the connections that depend on it.")
        {
            store,
            which,
            data,
            json,
        };
        command.SetAction(parsed =>
        {
            var (folder, purpose, id) = (
                parsed.Folder(data),
                TrustPurpose.Named(parsed.GetRequiredValue(store)),
                parsed.GetRequiredValue(which)
            );
            var ca = folder.Trust.Remove(
                AuditSpool.LocalUser,
                purpose,
                File.Exists(id) ? Certificate.Load(id)[0].Fingerprint : id
            );
            var note = Verifier.Verify([ca], null, _ => folder.Trust.Load(purpose), TimeProvider.System).Trusted
                ? "Its root is still trusted, so peers that send this CA along still get in. To shut them out, block it."
                : null;
            parsed.Print(
                json,
                new
                {
                    name = ca.CommonName,
                    ca.Fingerprint,
                    note,
                },
                $"Removed {ca} from {purpose}. {note}".TrimEnd()
            );
        });
        return command.WithExamples(("Stop trusting the test PKI", "sep2 pki trust remove devices Test-SERCA"));
    }
}
