using System.CommandLine;
using Sep2.Fleet;
using Sep2.OpenAdr;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class OpenAdrCommand
{
    // A variable that began with SEP2_OPENADR would be taken for a setting by 'sep2 serve'.
    private const string SecretVariable = "SEP2_VTN_SECRET";

    public static Command Create()
    {
        var url = OptionRules.Text("--url", "URL", "The VTN's base URL.", VtnAccess.ParseUrl);
        url.Required = true;
        var clientId = Plain("--client-id", "ID", "Leave it out for a public server.");
        var secretFile = CommonOptions.Path(
            "--client-secret-file",
            "FILE",
            $"A file with the client secret. Without it, the secret is read from {SecretVariable}."
        );
        var secret = Plain(
            "--client-secret",
            "SECRET",
            "The client secret itself, which other users of this machine can then see."
        );
        var venName = Plain("--ven-name", "NAME", "The VEN whose targets count. The client id by default.");
        var version = OptionRules.Text("--openadr-version", "3.1|3.0.1", "Found out by default.", OpenAdrVersion.Parse);
        var tokenUrl = OptionRules.Text(
            "--token-url",
            "URL",
            "Where tokens come from. Found out by default.",
            VtnAccess.ParseUrl
        );
        var scope = Plain("--scope", "SCOPE", "The scope to ask a token for.");
        var trust = CommonOptions.Path("--trust", "FILE", "The VTN's authorities, as PEM. The system's by default.");
        var json = CommonOptions.Json();
        var command = new Command(
            "openadr",
            "List the programs and events that an OpenADR 3 VTN offers. It changes nothing there."
        ).With([url, clientId, secretFile, secret, venName, version, tokenUrl, scope, trust, json]);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var settings = new OpenAdrSettings
                {
                    Url = parsed.GetRequiredValue(url).AbsoluteUri,
                    ClientId = parsed.GetValue(clientId),
                    ClientSecret = parsed.GetValue(secret) ?? Environment.GetEnvironmentVariable(SecretVariable),
                    ClientSecretFile = parsed.GetValue(secretFile),
                    VenName = parsed.GetValue(venName),
                    Version = parsed.GetValue(version),
                    TokenUrl = parsed.GetValue(tokenUrl)?.AbsoluteUri,
                    Scope = parsed.GetValue(scope),
                    Trust = parsed.GetValue(trust),
                };
                if (settings is { ClientId: not null, ClientSecret: null or "", ClientSecretFile: null })
                {
                    throw new CommandException(
                        $"--client-id needs a secret. Give --client-secret-file, or set {SecretVariable}."
                    );
                }

                var survey = await SurveyAsync(settings.AccessOf("sep2"), cancel);
                parsed.Print(json, survey, LinesOf(survey));
            }
        );
        return command.WithExamples(
            (
                "See what a VTN offers before the server follows it",
                "sep2 openadr --url https://vtn.example.org/openadr3 --client-id ven-7 --client-secret-file secret.txt"
            )
        );
    }

    private static Option<string> Plain(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static async Task<VtnSurvey> SurveyAsync(VtnAccess access, CancellationToken cancel)
    {
        try
        {
            return await VtnSurvey.TakeAsync(access, TimeProvider.System, cancel);
        }
        catch (VtnException failure)
        {
            throw new CommandException(failure.Message, failure);
        }
    }

    private static IEnumerable<string> LinesOf(VtnSurvey survey) =>
        [
            .. CommandResults.Columns([
                ["OpenADR", survey.Version],
                ["VEN", survey.VenId ?? "not registered"],
                ["Granted targets", Listed(survey.Targets)],
            ]),
            "",
            .. CommandResults.Columns([
                ["PROGRAM", "NAME"],
                .. survey.Programs.Select(program => new[] { program.Id, program.Name ?? "-" }),
            ]),
            "",
            .. CommandResults.Columns([
                [
                    "EVENT",
                    "NAME",
                    "PROGRAM",
                    "PRIORITY",
                    "STATE",
                    "START",
                    "END",
                    "PAYLOADS",
                    "TARGETS",
                    "REPORTS",
                    "CAUSE",
                ],
                .. survey.Events.Select(RowOf),
            ]),
        ];

    private static string[] RowOf(OfferedEvent offered) =>
        [
            offered.Id,
            offered.Name ?? "-",
            offered.Program ?? "-",
            offered.Priority is { } priority ? $"{priority}" : "-",
            offered.State.ToString().ToLowerInvariant(),
            offered.Start?.Rfc3339() ?? "-",
            offered.End?.Rfc3339() ?? "-",
            Listed(offered.Payloads),
            Listed(offered.Targets),
            Listed(offered.Reports),
            offered.Cause ?? "",
        ];

    private static string Listed(IReadOnlyList<string> items) => items.Count == 0 ? "-" : string.Join(",", items);
}
