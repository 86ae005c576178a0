using System.CommandLine;
using System.Text.Json;
using Sep2.Admin;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class AuditCommand
{
    public static Command Create()
    {
        var api = new ApiOptions();
        var export = new Argument<string>("FILE")
        {
            Arity = ArgumentArity.ZeroOrOne,
            Description =
                "A signed export of evidence, which is checked without a server. Without it, the running server checks its trail.",
        };
        var expect = Verb.Text(
            "--expect",
            "HASH",
            "The head of an earlier run, or a hash from the syslog server. It must still be in the chain."
        );
        var key = CommonOptions.Path(
            "--key",
            "FILE",
            "For FILE: the server's public key, audit.pub. The default is the keys in the data directory."
        );
        return api.Group(
            "audit",
            "Check the audit trail, or a signed export.",
            Verb.Of(
                "verify",
                "Check the trail's hash chain and signatures, or a signed export.",
                "sep2 audit verify",
                async parsed =>
                {
                    var file = parsed.GetValue(export);
                    if (parsed.GetValue(file is null ? key : expect) is not null)
                    {
                        throw new CommandException("--key goes with a FILE, and --expect goes without one.");
                    }

                    if (file is null)
                    {
                        await VerifyTrailAsync(api, parsed, parsed.GetValue(expect));
                    }
                    else
                    {
                        VerifyExport(api, parsed, file, parsed.GetValue(key));
                    }
                },
                export,
                expect,
                key
            )
        );
    }

    private static async Task VerifyTrailAsync(ApiOptions api, ParseResult parsed, string? expected)
    {
        var verdict = await api.SendAsync(
            parsed,
            HttpMethod.Get,
            $"audit/verify{ApiOptions.Query(("expect", expected))}"
        );
        api.PrintObject(parsed, verdict);
        if (verdict["fault"] is { } fault)
        {
            throw new CommandException($"{fault} Compare the trail with a backup, or with the syslog server's copy.");
        }
    }

    private static void VerifyExport(ApiOptions api, ParseResult parsed, string path, string? keyFile)
    {
        var pki = new PkiFolder(parsed.GetRequiredValue(api.Data), TimeProvider.System);
        var trusted = keyFile is null ? pki.AuditKeys.LoadTrusted() : AuditPublicKey.Load(keyFile);
        if (trusted.Count == 0)
        {
            throw new CommandException(
                $"There is no public key in {pki.Location}. Give the server's audit.pub with --key."
            );
        }

        try
        {
            using var file = File.OpenRead(path);
            var verdict = JsonSerializer.SerializeToNode(
                SignedExport.Verify(file, trusted),
                JsonSerializerOptions.Web
            )!;
            verdict.AsObject().Insert(0, "intact", true);
            api.PrintObject(parsed, verdict);
        }
        catch (InvalidDataException wrong)
        {
            throw new CommandException($"{path} is no intact signed export. {wrong.Message}", wrong);
        }
    }
}
