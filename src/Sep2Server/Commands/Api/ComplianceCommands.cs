using System.CommandLine;
using System.Text.Json.Nodes;

namespace Sep2Server.Commands;

/// <summary><c>sep2 control compliance</c> and <c>sep2 group compliance</c>.</summary>
internal static class ComplianceCommands
{
    public static Command OfControl(ApiOptions api, Argument<string> id)
    {
        var verdict = VerdictOption();
        return Verb.Of(
            "compliance",
            "Show what each device's meter says of a control.",
            "sep2 control compliance storm-1 --verdict violates",
            parsed =>
                ShowAsync(
                    api,
                    parsed,
                    parsed.PathOf("controls", id),
                    [("verdict", parsed.GetValue(verdict))],
                    ["reason", "delivery"]
                ),
            id,
            verdict
        );
    }

    public static Command OfGroup(ApiOptions api, Argument<string> id)
    {
        var verdict = VerdictOption();
        var from = Verb.Text("--from", "TIME", "RFC 3339. The default is a day before --to.");
        var to = Verb.Text("--to", "TIME", "RFC 3339. The default is now.");
        return Verb.Of(
            "compliance",
            "Show how a group's devices kept their orders in a period, the worst first.",
            "sep2 group compliance feeder-7 --from 2030-01-01T00:00:00Z --verdict violates",
            parsed =>
                ShowAsync(
                    api,
                    parsed,
                    parsed.PathOf("groups", id),
                    [
                        ("verdict", parsed.GetValue(verdict)),
                        ("from", parsed.GetValue(from)),
                        ("to", parsed.GetValue(to)),
                    ],
                    ["excessWh", "control"]
                ),
            id,
            verdict,
            from,
            to
        );
    }

    private static Option<string> VerdictOption() =>
        Verb.Text("--verdict", "VERDICT", "List only complies, violates, settling, unknown or overridden.");

    private static async Task ShowAsync(
        ApiOptions api,
        ParseResult parsed,
        string path,
        (string, object?)[] filters,
        string[] moreColumns
    )
    {
        var answer = await api.ListAsync(parsed, $"{path}/compliance", filters);
        if (!parsed.GetValue(api.Json))
        {
            var complied = answer["compliedBy"]!
                .AsArray()
                .Select(share =>
                    $"{share!["pct"]} % {(share["seconds"] is { } seconds ? $"after {seconds} s" : "not reached")}"
                );
            string[][] summary =
            [
                ["verdicts", CountsOf(answer["counts"]!)],
                ["deliveries", CountsOf(answer["deliveries"]!)],
                ["in excess", $"{answer["excessW"]} W"],
                ["had complied", string.Join(", ", complied)],
            ];
            parsed.Print(api.Json, answer, [.. CommandResults.Columns(summary), ""]);
        }

        api.PrintList(
            parsed,
            answer,
            "No device matches.",
            ["device", "verdict", "allowedW", "measuredW", "since", .. moreColumns]
        );
    }

    private static string CountsOf(JsonNode counts) =>
        string.Join(
            ", ",
            counts
                .AsObject()
                .Where(count => (int)count.Value! > 0)
                .Select(count => $"{count.Value} {count.Key}")
                .DefaultIfEmpty("none")
        );
}
