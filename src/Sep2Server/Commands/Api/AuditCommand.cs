using System.CommandLine;

namespace Sep2Server.Commands;

internal static class AuditCommand
{
    public static Command Create()
    {
        var (api, expect) = (
            new ApiOptions(),
            Verb.Text(
                "--expect",
                "HASH",
                "The head of an earlier run, or a hash from the syslog server. It must still be in the chain."
            )
        );
        return api.Group(
            "audit",
            "Check the audit trail, through a running server's API.",
            Verb.Of(
                "verify",
                "Check the trail's hash chain.",
                "sep2 audit verify",
                async parsed =>
                {
                    var verdict = await api.SendAsync(
                        parsed,
                        HttpMethod.Get,
                        $"audit/verify{ApiOptions.Query(("expect", parsed.GetValue(expect)))}"
                    );
                    api.PrintObject(parsed, verdict);
                    if (verdict["fault"] is { } fault)
                    {
                        throw new CommandException(
                            $"{fault} Compare the trail with a backup, or with the syslog server's copy."
                        );
                    }
                },
                expect
            )
        );
    }
}
