using System.CommandLine;

namespace Sep2Server.Commands;

internal static class EnvelopeCommand
{
    public static Command Create()
    {
        var api = new ApiOptions();
        var device = new Argument<string>("DEVICE");
        var from = Verb.Text("--from", "TIME", "RFC 3339. The default is now.");
        var to = Verb.Text("--to", "TIME", "RFC 3339. The default is the envelope's end.");
        string PathOf(ParseResult parsed) => $"{parsed.PathOf("devices", device)}/envelope";
        (string, object?)[] WindowOf(ParseResult parsed) =>
            [("from", parsed.GetValue(from)), ("to", parsed.GetValue(to))];

        return api.Group(
            "envelope",
            "Publish and inspect the limits of sites, through a running server's API.",
            FileImport.Create(
                api,
                "Publish the limits in a file, all or none.",
                "sep2 envelope import limits.csv --time-zone Australia/Adelaide --dry-run",
                "envelopes/import",
                FileImport.TimeOptions()
            ),
            Verb.Of(
                "show",
                "Show a site's limits and their deliveries.",
                "sep2 envelope show pv-9",
                async parsed =>
                    api.PrintList(
                        parsed,
                        await api.ListAsync(parsed, PathOf(parsed), WindowOf(parsed)),
                        "It has no limits in that time. Publish some with 'sep2 envelope import'.",
                        "start",
                        "end",
                        "modes",
                        "status",
                        "delivery.state"
                    ),
                device,
                from,
                to
            ),
            Verb.Of(
                "withdraw",
                "Withdraw a site's limits. Its default then applies.",
                "sep2 envelope withdraw pv-9 --from 2030-01-31T12:00:00Z",
                async parsed =>
                    parsed.Print(
                        api.Json,
                        await api.SendAsync(
                            parsed,
                            HttpMethod.Delete,
                            PathOf(parsed) + ApiOptions.Query(WindowOf(parsed))
                        ),
                        "Withdrawn."
                    ),
                device,
                from,
                to
            )
        );
    }
}
